// Prints schema.graphql. `npm run schema` runs it.
import { printSchema } from 'graphql'
import { createSchema } from '../muster.ts'

process.stdout.write(`${printSchema(createSchema())}\n`)
