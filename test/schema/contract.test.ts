import { readFile } from 'node:fs/promises'
import { buildSchema, findBreakingChanges } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'

test('a program written against the contract works with the schema', async () => {
  const contract = buildSchema(await readFile(new URL('contract.graphql', import.meta.url), 'utf8'))

  expect(findBreakingChanges(contract, createSchema())).toEqual([])
})
