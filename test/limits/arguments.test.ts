import { definePlugin, defineQuery, z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { expect, onTestFinished, test } from 'vitest'
import { nameKey } from '../../server/platform/text.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { getErrorPerTransport } from './support.ts'

test("texts and lists are limited on every transport, in plugins' fields too, and a mutation refuses in its payload", async () => {
  const count = defineQuery({
    name: 'countWords',
    description: 'Counts words.',
    guard: {},
    input: z.object({ words: z.array(z.string()) }),
    output: z.int(),
    resolve: ({ words }) => words.length,
  })
  const limits = { searchLength: 3, textLength: 20, listLength: 4 }
  const { admin } = await startServer({
    config: { limits, plugins: [definePlugin({ id: 'acme', queries: [count] })] },
  })

  for (const [name, code, query] of [
    ['searchLength', 'too_long', '{ groups(search: "four") { totalCount } }'],
    ['textLength', 'too_long', `{ countWords(words: ["${'a'.repeat(21)}"]) }`],
    ['textLength', 'too_long', `subscription { membershipChanged(after: "${'1'.repeat(21)}") { cursor } }`],
    ['listLength', 'too_many_items', '{ countWords(words: ["a", "b", "c", "d", "e"]) }'],
  ] as const) {
    const extensions = { code, setting: `limits.${name}`, limit: limits[name], actual: limits[name] + 1 }
    expect(await getErrorPerTransport(admin, query), query).toMatchObject(
      range(3).map(() => ({ extensions })),
    )
  }
  expect(
    await admin.query(
      `{ groups(search: "abc") { totalCount } countWords(words: ["${'a'.repeat(20)}", "", "", ""]) }`,
    ),
  ).toEqual({ groups: { totalCount: 0 }, countWords: 4 })

  const input = { kind: 'filters.alliance', name: 'Long', config: { ids: ['1', '2', '3', '4', '5'] } }
  expect((await admin.attempt('createFilter', input)).errors).toEqual([
    {
      field: 'config.ids',
      code: 'too_many_items',
      message: expect.stringContaining('4 (limits.listLength)'),
    },
  ])
})

test('an operation reads only a few pages at a time, and counts each list at most once', async () => {
  const { admin, app } = await startServer()
  const tuples = app.db.tuples.bind(app.db)
  let [running, most, counts] = [0, 0, 0]
  onTestFinished(() => void (app.db.tuples = tuples))
  app.db.tuples = async (text, values): Promise<any> => {
    if (!text.includes('search_key(name)')) return tuples(text, values)
    counts += Number(text.includes('count(*)'))
    most = Math.max(most, (running += 1))
    return tuples(text, values).finally(() => (running -= 1))
  }
  // A first page that holds the whole list needs no statement to count it.
  const cursor = Buffer.from('"1"').toString('base64url')
  await admin.query(
    `{ ${range(20)
      .map(
        (n) => `a${n}: characters${n % 2 ? `(after: "${cursor}")` : ''} { one: totalCount two: totalCount }`,
      )
      .join()} }`,
  )
  expect({ most, counts }).toEqual({ most: 3, counts: 10 })
})

test('text that is longer than any name is not normalized, which could take minutes', () => {
  expect(nameKey('Ａ'.repeat(1024))).toBe('a'.repeat(1024))
  expect(nameKey('Ａ'.repeat(1025))).toBe('ａ'.repeat(1025))
})

test('lists within lists are refused by their real lengths, which the estimate of the cost cannot know', async () => {
  const server = await startServer({ config: { limits: { queryCost: 50_000 } } })
  await createCommunityBuilder(server).users({ ada: Array(30).fill('home') })
  const nest = (depth: number) => (depth > 0 ? `characters { owner { ${nest(depth - 1)} } }` : 'id')
  const ada = await server.as('ada')

  expect((await ada.query(`{ me { ${nest(2)} } }`)).me.characters[29].owner.characters).toHaveLength(30)
  const { errors } = await ada.request(`{ me { ${nest(6)} } }`)
  expect(errors).toMatchObject([{ extensions: { code: 'query_too_costly', setting: 'limits.queryCost' } }])
})
