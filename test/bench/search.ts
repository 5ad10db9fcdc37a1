// Searches over HTTP at two sizes. Every answer is checked against the formula of population.ts.
import assert from 'node:assert/strict'
import { median, range } from 'es-toolkit'
import { addRules, createCommunity, repeat, startServer, timed, type BenchEnvironment } from './harness.ts'
import { characterId, getCorporations, passes } from './population.ts'

const PAGE_SIZE = 50
const WARM_UPS = 3
const TURNS = 9

const getCharacterName = (user: number, alt: number) => `pilot ${user} ${alt}`

const findUsers = (users: number, term: string, alts: number[], isListed = (_user: number) => true) =>
  range(users)
    .filter(isListed)
    .filter((i) =>
      [
        `user${i}`,
        ...alts.flatMap((alt) => [getCharacterName(i, alt), `corp ${getCorporations(i)[alt]}`]),
      ].some((n) => n.includes(term)),
    )
    .map((i) => String(i + 1))

/** Each list has a query in which its page is named `page`, and the ids that a term should find there. */
const LISTS = {
  users: {
    query: (args: string, count: string) => `{ page: users(${args}) { ${count} nodes { id username } } }`,
    find: (users: number, term: string) => findUsers(users, term, [0, 1, 2]),
  },
  members: {
    query: (args: string, count: string) =>
      `{ group(name: "G0") { page: members(${args}) { ${count} nodes { id username } } } }`,
    find: (users: number, term: string) => findUsers(users, term, [0], (i) => i % 2 === 0),
  },
  audit: {
    query: (args: string, count: string) =>
      `{ group: smartGroup(name: "Bench") { page: audit(${args}) { ${count} nodes { user { id } outcome } } } }`,
    find: (users: number, term: string) => findUsers(users, term, [0], (i) => passes(i)),
  },
  characters: {
    query: (args: string, count: string) => `{ page: characters(${args}) { ${count} nodes { id name } } }`,
    find: (users: number, term: string) =>
      range(users).flatMap((i) =>
        range(3).flatMap((alt) => (getCharacterName(i, alt).includes(term) ? characterId(i, alt) : [])),
      ),
  },
}

/** Rare terms, common terms, short terms, and terms that match nothing. */
const TERMS: Record<keyof typeof LISTS, string[]> = {
  users: ['user1234', 'Pilot 1234 2', 'user9', 'Pilot', 'p', '77', 'nobody', 'zq'],
  members: ['user1234', 'Pilot'],
  audit: ['user123'],
  characters: ['Pilot 1234 2', 'Pilot', 'zq'],
}

const SEARCHES = Object.entries(TERMS).flatMap(([list, terms]) =>
  terms.flatMap((term) => ['', 'totalCount'].map((count) => ({ list, term, count }))),
)

async function timeSearches(environment: BenchEnvironment, users: number) {
  await using community = await createCommunity(environment, users)
  await using server = await startServer(community)
  await addRules(community, server, [0])

  const queries = SEARCHES.map(({ list, term, count }) => ({
    text: LISTS[list].query(`search: "${term}", first: ${PAGE_SIZE}`, count),
    expected: LISTS[list].find(users, term.toLowerCase()),
    count,
  }))
  // The searches take turns, so that all see the same load on the machine.
  const turns = await repeat(WARM_UPS + TURNS, () =>
    repeat(queries.length, async (position) => {
      const { text, expected, count } = queries[position]!
      let data
      const time = await timed(async () => (data = await server.admin.query(text)))
      const { nodes, totalCount } = (data.group ?? data).page
      assert.deepEqual(
        { ids: nodes.map((node) => (node.user ?? node).id), totalCount },
        { ids: expected.slice(0, PAGE_SIZE), totalCount: count ? expected.length : undefined },
        text,
      )
      return time
    }),
  )
  return queries.map((_, position) => median(turns.slice(WARM_UPS).map((times) => times[position]!)))
}

/** Returns the median time of each search at 10,000 and at 100,000 users. */
export async function measureSearches(environment: BenchEnvironment) {
  const [small, large] = [await timeSearches(environment, 10_000), await timeSearches(environment, 100_000)]
  return SEARCHES.map(({ list, term, count }, position) => ({
    name: `Search of ${list}, "${term}"${count && ', counted'}`,
    small: small[position]!,
    large: large[position]!,
  }))
}
