import { readFile } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { startServer } from '../support/server.ts'

test('the examples in docs/api.md run in order, and answer as it says', async () => {
  const { admin } = await startServer()
  const page = await readFile(new URL('../../docs/api.md', import.meta.url), 'utf8')
  const examples = [...page.matchAll(/```graphql\n([^`]+)```(?:\s+```json\n([^`]+)```)?/g)]
  const unrefused = expect.toSatisfy((data) => !JSON.stringify(data).includes('"code"'))

  expect(examples.length).toBeGreaterThan(5)
  for (const [, query, answer] of examples) {
    expect(await admin.query(query!), query).toEqual(answer ? JSON.parse(answer) : unrefused)
  }
})
