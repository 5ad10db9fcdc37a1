import { defineFilter, definePlugin, ref, z } from '@muster-auth/sdk'
import { checkFilter } from '@muster-auth/sdk/testing'
import pg from 'pg'
import { expect, test, vi } from 'vitest'
import { filters } from '../../plugins/filters/index.ts'
import { ldap } from '../../plugins/ldap/index.ts'
import { formatMessage } from '../../server/platform/message.ts'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const directory = ldap({ serverUri: 'ldaps://127.0.0.1', userDnTemplate: 'uid=%(user)s,dc=example' })
const PLUGINS = { filters: filters(), ldap: directory }

test.for<[kind: string, config: object, plain: string, negated?: string]>([
  ['filters.alliance', { ids: [1, 1] }, 'Needs a character in A1', 'Must have no character in A1'],
  [
    'filters.corporation',
    { ids: [1, 2, 3], characters: 'main' },
    'Needs a main character in C1, C2 or C3',
    'Must not have a main character in C1, C2 or C3',
  ],
  [
    'filters.faction',
    { ids: [1, 2], characters: 'all' },
    'Needs at least one character, and every character must be in F1 or F2',
    'Needs a character that is not in F1 or F2, or no characters at all',
  ],
  [
    'filters.group',
    { ids: [1], exemptCorporationIds: [2], exemptAllianceIds: [3] },
    'Must be in the group G1. A user whose main character is in C2 or A3 always passes, and a user without a main character always fails',
    'Must not be in the group G1. A user whose main character is in C2 or A3 always fails, and a user without a main character always passes',
  ],
  [
    'filters.group',
    { ids: [] },
    'Must be in a listed group, but no group is listed',
    'Must not be in a listed group, and no group is listed',
  ],
  ['filters.state', { ids: [1, 2] }, 'Needs the state S1 or S2', 'Must not have the state S1 or S2'],
  ['filters.service', { serviceId: 'x' }, 'Needs an account on Sx', 'Must have no account on Sx'],
  [
    'filters.expression',
    { operator: 'all', terms: [1, 2] },
    'Must pass all of these filters: F1, F2',
    'Must fail at least one of these filters: F1, F2',
  ],
  [
    'filters.expression',
    { operator: 'any', terms: [1, 2] },
    'Must pass at least one of these filters: F1, F2',
    'Must fail all of these filters: F1, F2',
  ],
  [
    'filters.expression',
    { operator: 'one', terms: [1, 1] },
    'Must pass exactly one of these filters: F1, F1',
    'Must pass either none or more than one of these filters: F1, F1',
  ],
  ['ldap.group', { groups: ['a', 'cn=b,dc=c', 'd'] }, 'Must be in the LDAP group a or cn=b,dc=c or d'],
  ['ldap.attribute', { attribute: 'ou' }, 'Needs the LDAP attribute ou, with any value'],
  [
    'ldap.attribute',
    { attribute: 'ou', values: ['a', 'b'] },
    'Needs the LDAP attribute ou with the value a or b',
  ],
])('%s with %j reads as a sentence', async ([kind, config, plain, negated]) => {
  const [pluginId, id] = kind.split('.')
  const plugin = PLUGINS[pluginId!]
  const filter = plugin.filters.find((each) => each.id === id)
  const nameOf = (of: string, refId: string) => of[0]!.toUpperCase() + refId
  for (const [settings, expected] of [
    [config, plain],
    ...(negated ? [[{ ...config, negate: true }, negated]] : []),
  ]) {
    const sentence = filter.describe(filter.config.parse(settings), { nameOf })
    expect(formatMessage(sentence)).toBe(expected)
    expect(plugin.translations.ru).toHaveProperty([sentence.key])
  }
  await checkFilter(filter, { config })
})

test('saved and unsaved filters get their sentences, with the names loaded together', async () => {
  const kind = (id: string, describe?: any) =>
    defineFilter({
      id,
      name: id,
      description: '',
      config: z.object({ userId: ref.user().optional() }),
      needs: [],
      describe,
      auditFilter: (users) => new Map(users.map((user) => [user.id, { check: true }])),
    })
  const plugin = definePlugin({
    id: 'acme',
    filters: [
      kind('friend', ({ userId }, { nameOf }) => ({
        key: 'Knows {user}',
        values: { user: nameOf('user', userId) },
      })),
      kind('plain', () => 'Anybody'),
      kind('silent'),
      kind('throws', () => JSON.parse('')),
      kind('malformed', () => ({ text: 'No key' })),
    ],
    translations: { ru: { Anybody: 'Любой' } },
  })
  const server = await startServer({ config: { plugins: [plugin] } })
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  const home = await community.filter('alliance', { ids: [HOME.id, 99_999_999] }, { name: 'Home' })
  await community.filter('group', { ids: [(await community.group('Scouts')).id] })
  await community.filter('acme.friend', { userId: ada.id })
  for (const id of ['plain', 'silent', 'throws', 'malformed']) await community.filter(`acme.${id}`, {})
  await server.app.db.prisma.filter.create({ data: { kind: 'away.filter', name: 'Away', config: {} } })

  const statements = vi.spyOn(pg.Client.prototype, 'query')
  const saved = await server.admin.query('{ filters { sentence { text(language: "ru") } } }')
  expect(saved.filters.map(({ sentence }) => sentence?.text ?? null)).toEqual([
    'Нужен персонаж в Home Alliance или 99999999',
    'Нужно состоять в группе Scouts',
    'Knows ada',
    'Любой',
    ...Array(4).fill(null),
  ])
  expect(
    statements.mock.calls.filter(([query]: any[]) => (query.text ?? query).includes('FROM organizations')),
  ).toHaveLength(1)

  const { filterSentences } = await server.admin.query(
    'query ($filters: [FilterDraftInput!]!) { filterSentences(filters: $filters) { text } }',
    {
      filters: [
        { key: 'corp', name: 'Corp', kind: 'filters.corporation', config: { ids: [AT.home.corporation.id] } },
        { key: 'both', kind: 'filters.expression', config: { operator: 'all', terms: ['corp', home.id] } },
        { id: home.id, config: { ids: [] } },
        { key: 'far', kind: 'acme.friend', config: { userId: '9999999999999999' } },
      ],
    },
  )
  expect(filterSentences).toEqual([
    { text: 'Needs a character in Home Corp' },
    { text: 'Must pass all of these filters: Corp, Home' },
    null,
    { text: 'Knows 9999999999999999' },
  ])
})
