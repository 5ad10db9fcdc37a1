import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

type Tree = number | { operator: 'all' | 'any' | 'one'; negate: boolean; terms: Tree[] }

const POSSIBLE = { p: [true], f: [false], u: [true, false] }

/** The plain model: the answers that two-valued logic gives, for every way in which each term could turn out. */
function possibleAnswers(tree: Tree, username: string): boolean[] {
  if (typeof tree === 'number') return POSSIBLE[username[tree]!]
  const worlds = tree.terms.reduce<boolean[][]>(
    (sofar, term) =>
      sofar.flatMap((world) => possibleAnswers(term, username).map((each) => [...world, each])),
    [[]],
  )
  const answers = worlds.map((world) => {
    const passed = world.filter(Boolean).length
    return { all: passed === world.length, any: passed > 0, one: passed === 1 }[tree.operator] !== tree.negate
  })
  return [...new Set(answers)]
}

/** Passes, fails or cannot tell, by a letter of the username. */
const letter = defineFilter({
  id: 'letter',
  name: 'Letter',
  description: 'Reads its answer from the username.',
  config: z.object({ at: z.int() }),
  needs: [],
  auditFilter: (users, { at }) =>
    new Map(
      users.map(({ id, username }) => [
        id,
        { check: { p: true, f: false }[username[at]!] ?? null, message: '' },
      ]),
    ),
})

test('nested expressions agree with a plain model of three-valued logic', async () => {
  const community = createCommunityBuilder(
    await startServer({ config: { plugins: [definePlugin({ id: 'acme', filters: [letter] })] } }),
  )
  const names = ['pp', 'pf', 'pu', 'fp', 'ff', 'fu', 'up', 'uf', 'uu']
  for (const name of names) await community.user(name)
  const leaves = [
    await community.filter('acme.letter', { at: 0 }),
    await community.filter('acme.letter', { at: 1 }),
  ]

  async function save(tree: Tree) {
    if (typeof tree === 'number') return leaves[tree]
    const terms = await Promise.all(tree.terms.map(save))
    return community.filter('expression', { ...tree, terms: terms.map(({ id }) => id) })
  }
  const over = (term: fc.Arbitrary<Tree>): fc.Arbitrary<Tree> =>
    fc.record({
      operator: fc.constantFrom('all', 'any', 'one'),
      negate: fc.boolean(),
      terms: fc.array(fc.oneof(fc.nat(1), term), { minLength: 1, maxLength: 3 }),
    })

  await fc.assert(
    fc.asyncProperty(over(over(over(fc.nat(1)))), async (tree) => {
      const audit = await community.audit(await save(tree))
      for (const name of names) {
        const answers = possibleAnswers(tree, name)
        expect(audit[name]!.split(':')[0], name).toBe(
          answers.length > 1 ? 'UNKNOWN' : answers[0] ? 'PASS' : 'FAIL',
        )
      }
    }),
    { seed: 2027, numRuns: 40 },
  )
})

test('an expression shows its terms, and saving a cycle is refused', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  const home = await community.filter('alliance', { ids: [HOME.id] }, { name: 'Home' })
  const inner = await community.filter(
    'expression',
    { operator: 'all', terms: [home.id], negate: true },
    { name: 'Away' },
  )
  const outer = await community.filter(
    'expression',
    { operator: 'one', terms: [inner.id, home.id] },
    { name: 'Either' },
  )
  const withTerm = ({ id }) => ({ id: inner.id, config: { operator: 'any', terms: [id] } })

  expect((await server.admin.attempt('updateFilter', withTerm(outer))).errors).toEqual([
    { field: 'config', code: 'cycle', message: 'Filters must not form a cycle: Away → Either → Away.' },
  ])
  expect(await server.admin.refusal('updateFilter', withTerm(inner))).toBe('cycle')
  expect(await server.admin.refusal('updateFilter', withTerm({ id: [outer.id] }))).toMatch(
    /^(cycle|invalid)$/,
  )

  const selection = `filterAudit(filterId: ${outer.id}) { outcome message parts { outcome parts { message } } }`
  expect((await community.read(ada, selection)).filterAudit).toEqual({
    outcome: 'PASS',
    message: 'Away: failed, Home: passed',
    parts: [
      { outcome: 'FAIL', parts: [{ message: 'ada 1 is in Home Alliance' }] },
      { outcome: 'PASS', parts: [] },
    ],
  })
})
