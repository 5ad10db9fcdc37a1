import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { readPluginFix } from '../../server/filter-engine/read-fix.ts'
import { startEngine } from '../smart-groups/support.ts'

test.each([
  'javascript:alert(1)',
  '//other.example',
  '/\\other.example',
  '/\t/other.example',
  'apps/eve',
  'https://',
  `/${'a'.repeat(2000)}`,
  7,
])('the url %#, which is neither a path nor a web address, is refused', (url) => {
  expect(() => readPluginFix({ label: 'Go', url }, 'acme')).toThrow('a path on this server')
})

test('a fix is read on demand, for its user alone, and an expression offers those of the terms in its way', async () => {
  let reads = 0
  const task = defineFilter({
    id: 'task',
    name: 'Task',
    description: 'Answers as its settings say.',
    config: z.object({ check: z.boolean().nullable(), url: z.string(), isWithheld: z.boolean().optional() }),
    needs: [],
    auditFilter(users, { check, url, isWithheld }) {
      const answer = {
        check,
        isWithheld,
        get fix() {
          reads += 1
          if (url === 'throw') throw new Error('It is broken')
          return { label: 'Do it', url }
        },
      }
      return new Map(users.map(({ id }) => [id, answer]))
    },
  })
  const plugin = definePlugin({ id: 'acme', filters: [task], translations: { ru: { 'Do it': 'Сделать' } } })
  const { community, smartGroup, admin, as, logs } = await startEngine({ plugins: [plugin] })
  const ada = await community.user('ada', [], { permissions: ['smart_groups.audit_all', 'groups.request'] })
  const client = await as('ada')
  const make = (check: boolean | null, url: string) => community.filter('acme.task', { check, url })
  const [a, b, passed, unknown] = [
    await make(false, '/a'),
    await make(false, 'https://b.example/'),
    await make(true, '/c'),
    await make(null, '/d'),
  ]
  const combine = (operator: string, terms: any[], negate = false) =>
    community.filter('expression', { operator, terms: terms.map(({ id }) => id), negate })
  const audit = async ({ id }: any, selection: string, caller = client) =>
    (await caller.query(`{ user(id: ${ada.id}) { filterAudit(filterId: ${id}) { ${selection} } } }`)).user
      .filterAudit
  const urls = async (filter: any) => (await audit(filter, 'fixes { url }')).fixes.map(({ url }) => url)

  const nested = await combine('all', [a, await combine('any', [a, b]), passed])
  const group = await smartGroup(await community.group('Fleet', { isInternal: false, isHidden: false }), [
    nested,
  ])
  expect(await audit(a, 'outcome fix { url } fixes { url }', admin)).toEqual({
    outcome: 'FAIL',
    fix: null,
    fixes: [],
  })
  expect(reads).toBe(0)

  expect(await audit(a, 'fix { label url translatableLabel { text(language: "ru") } }')).toEqual({
    fix: { label: 'Do it', url: '/a', translatableLabel: { text: 'Сделать' } },
  })
  expect(await urls(passed)).toEqual([])
  expect(await urls(nested)).toEqual(['/a', 'https://b.example/'])
  expect(await urls(await combine('one', [a, b]))).toEqual(['/a', 'https://b.example/'])
  expect(await urls(await combine('any', [a, passed], true))).toEqual([])
  expect(await urls(await combine('any', [a, unknown], true))).toEqual(['/d'])
  const hidden = await community.filter(
    'acme.task',
    { check: false, url: '/e', isWithheld: true },
    { name: 'E' },
  )
  expect(await audit(await combine('all', [hidden], true), 'outcome message fixes { url }')).toEqual({
    outcome: 'FAIL',
    message: 'E: data is missing',
    fixes: [{ url: '/e' }],
  })
  expect(await urls(await combine('all', [await combine('any', [a, hidden])], true))).toEqual(['/e'])
  expect(await urls(await combine('any', [hidden, passed], true))).toEqual([])
  expect(
    await client.query(`{ group(id: ${group.id}) { myStanding { requirements { fix { url } } } } }`),
  ).toEqual({
    group: { myStanding: { requirements: [{ fix: { url: '/a' } }] } },
  })

  for (const url of ['throw', 'javascript:alert(1)'])
    expect(await audit(await make(false, url), 'outcome fix { url }')).toEqual({ outcome: 'FAIL', fix: null })
  expect(logs.filter(({ msg }) => msg === 'The fix of a filter cannot be read')).toHaveLength(2)
})
