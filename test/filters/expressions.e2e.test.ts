import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { predict, RESULTS, trees, type Tree } from './logic-model.ts'

/** Answers by a letter of the username. */
const letter = defineFilter({
  id: 'letter',
  name: 'Letter',
  description: 'Reads its answer from the username.',
  config: z.object({ at: z.int() }),
  needs: [],
  auditFilter: (users, { at }) => new Map(users.map(({ id, username }) => [id, RESULTS[username[at]!]])),
})

test('nested expressions agree with a plain model of unknown and withheld terms', async () => {
  const community = createCommunityBuilder(
    await startServer({ config: { plugins: [definePlugin({ id: 'acme', filters: [letter] })] } }),
  )
  const names = Object.keys(RESULTS).flatMap((a) => Object.keys(RESULTS).map((b) => a + b))
  await community.users(Object.fromEntries(names.map((name) => [name, []])))
  const leaves = [
    await community.filter('acme.letter', { at: 0 }),
    await community.filter('acme.letter', { at: 1 }),
  ]

  async function save(tree: Tree) {
    if (typeof tree === 'number') return leaves[tree]
    const terms = await Promise.all(tree.terms.map(save))
    return community.filter('expression', { ...tree, terms: terms.map(({ id }) => id) })
  }

  await fc.assert(
    fc.asyncProperty(trees(2), async (tree) => {
      const audit = await community.audit(await save(tree))
      for (const name of names) {
        const outcome = { p: 'PASS', u: 'UNKNOWN' }[predict(tree, name)] ?? 'FAIL'
        expect(audit[name]!.split(':')[0], name).toBe(outcome)
      }
    }),
    { seed: 2027, numRuns: 25 },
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
