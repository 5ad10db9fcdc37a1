import { isObjectType } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema, pluginsFor } from '../../server/muster.ts'
import { testClock } from '../support/server.ts'
import { startPlugins } from './support/plugins.ts'
import { expandRow } from './support/probes.ts'
import { CALLERS, table } from './support/table.ts'

function rowToAdd(type: string, field: string): string {
  if (type === 'Query') return `read(WHO, '${field}')`
  if (type === 'Mutation') return `write(WHO, '${field}', 'INPUT')`
  if (type === 'Subscription') return `stream(WHO, '${field}(after: $beforeJoining)', 'FIELDS')`
  return `read(WHO, '${field}', 'PATH { TO { A ${type}'), or its name in a row that has its neighbours`
}

/** These have a value only in a refusal, which is for the caller who was refused. */
const REFUSAL_FIELDS = ['errors', 'stepUrl']

test('the table has every field of the schema, and nothing else', async () => {
  const { plugins } = await startPlugins(testClock())
  const schema = createSchema(pluginsFor({ plugins }))
  const covered = new Set(table.flatMap((row) => expandRow(schema, row).covers))
  const missing = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type))
    .filter(({ name }) => !name.startsWith('__'))
    .flatMap((type) => Object.keys(type.getFields()).map((field) => [type.name, field] as const))
    // Every attempt at a mutation reads its errors.
    .filter(
      ([type, field]) =>
        !covered.has(`${type}.${field}`) && !(type.endsWith('Payload') && REFUSAL_FIELDS.includes(field)),
    )
    .map(([type, field]) => `${type}.${field}: add ${rowToAdd(type, field)}`)

  expect(missing, 'Say who is allowed, in a file of test/access/table/. See who.ts there').toEqual([])
  const named = new Set(table.flatMap(({ who }) => who.split(' ')))
  expect([...named.difference(new Set([...CALLERS, '', '-superuser']))], 'There is no such caller').toEqual(
    [],
  )
})
