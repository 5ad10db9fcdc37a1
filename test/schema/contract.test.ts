import { readFile } from 'node:fs/promises'
import { buildSchema, findBreakingChanges } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'

/** The names of the contract that the schema does not have yet. */
const NOT_YET = ['Subscription.placeholderEmailReplaced', 'PlaceholderEmailReplaced']

test('a program written against the contract works with the schema', async () => {
  const contract = buildSchema(await readFile(new URL('contract.graphql', import.meta.url), 'utf8'))

  const breaches = findBreakingChanges(contract, createSchema()).map(
    ({ type, description }) =>
      (type.endsWith('_REMOVED') && NOT_YET.find((name) => new RegExp(`\\b${name}\\b`).test(description))) ||
      description,
  )

  expect(breaches.toSorted()).toEqual(NOT_YET.toSorted())
})
