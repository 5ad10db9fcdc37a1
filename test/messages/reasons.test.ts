import { defineFilter, definePlugin, defineService, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { Client } from '../support/client.ts'
import { createCommunityBuilder, ENEMY, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe, waitUntilIdle } from '../support/subscriptions.ts'

const RU = '{ text(language: "ru") }'

const acme = definePlugin({
  id: 'acme',
  services: [
    defineService({ id: 'wiki', title: 'Wiki', activate: ({ username }) => ({ username }), deleteUser() {} }),
  ],
  filters: [
    defineFilter({
      id: 'fleets',
      name: 'Fleets',
      description: '',
      config: z.object({ check: z.boolean() }),
      needs: [],
      auditFilter: (users, { check }) =>
        new Map(
          users.map(({ id }) => [
            id,
            {
              check,
              message: {
                key: '{count} fleets, {rank}',
                values: { count: 2, rank: { key: 'No characters' } },
              },
            },
          ]),
        ),
    }),
  ],
  translations: {
    ru: {
      '{count} fleets, {rank}': 'Флотов: {count}, {rank}',
      'No characters': 'пусто',
      'Fails: {filters}': 'wrong',
    },
  },
})

async function setUp(config: object = {}) {
  const server = await startServer({ config: { plugins: [acme], ...config } })
  const community = createCommunityBuilder(server)
  const home = await community.filter('alliance', { ids: [HOME.id] }, { name: 'Passes the filters.' })
  const latest = async (selection: string, client = server.admin) =>
    (await client.query(`{ membershipChanges(first: 1) { nodes { ${selection} } } }`)).membershipChanges
      .nodes[0]
  async function edit(filter: { id: string }, settings: object) {
    await server.admin.mutate('updateFilter', { id: filter.id, config: settings })
    await waitUntilIdle(server)
  }
  return { server, admin: server.admin, community, home, latest, edit }
}

test('a stored reason is translated by the owner of each part, and outlives its plugin', async () => {
  const { server, admin, community, home, latest } = await setUp()
  await community.user('ada', ['home'])
  const fleets = await community.filter('acme.fleets', { check: true }, { name: '{message}' })
  await community.smartGroup(await community.group('Fleet', { isInternal: false }), [home, fleets])
  await waitUntilIdle(server)
  const filters = [
    { id: home.id, config: { ids: [ENEMY.id] } },
    { id: fleets.id, config: { check: false } },
  ]
  await admin.mutate('saveRules', { filters })
  await waitUntilIdle(server)

  const english =
    'Fails: Passes the filters. (ada 1 is in Home Alliance); {message} (2 fleets, No characters)'
  const russian =
    'Не проходит: Passes the filters. (ada 1 состоит в Home Alliance); {message} (Флотов: 2, пусто)'
  expect(
    await latest(`reason filterResults { message translatableMessage { key values pluginId } }
      translatableReason { text key pluginId ru: text(language: "RU-ru") de: text(language: "de") }`),
  ).toMatchObject({
    reason: english,
    translatableReason: { text: english, de: english, ru: russian, key: 'Fails: {filters}', pluginId: null },
    filterResults: [
      {
        message: 'ada 1 is in Home Alliance',
        translatableMessage: {
          key: '{character} is in {organization}',
          values: { character: 'ada 1', organization: 'Home Alliance' },
          pluginId: 'filters',
        },
      },
      { translatableMessage: { pluginId: 'acme' } },
    ],
  })
  expect(await server.app.db.prisma.membershipChange.findFirst({ where: { joined: false } })).toMatchObject({
    reason: english,
    filterResults: [{ message: 'ada 1 is in Home Alliance' }, { message: '2 fleets, No characters' }],
  })

  // The account's language comes before the browser's.
  const asAda = await server.as('ada')
  const readText = async (language: string) =>
    (
      await latest(
        'translatableReason { text }',
        new Client(server.url, { ...asAda.headers, 'accept-language': language }),
      )
    ).translatableReason.text
  expect([await readText('fr, ru;q=0.8'), await readText('en, ru;q=0.8')]).toEqual([russian, english])
  await asAda.mutate('updateProfile', { language: 'ru' })
  expect(await readText('en')).toBe(russian)

  const without = await startServer({ databaseUrl: server.databaseUrl })
  expect((await latest(`translatableReason ${RU}`, without.admin)).translatableReason.text).toBe(
    russian.replace('Флотов: 2, пусто', '2 fleets, No characters'),
  )
})

test('a secret reason is hidden in every form, and a row with only English is its own message', async () => {
  const { server, admin, community, home, latest, edit } = await setUp()
  await community.user('ada', ['home'])
  const group = await community.group('Fleet', { isInternal: false })
  await community.smartGroup(group, [home])
  await waitUntilIdle(server)
  await edit(home, { ids: [ENEMY.id] })
  await admin.mutate('updateGroup', { id: group.id, isInternal: true })

  expect(
    await latest('translatableReason { key values } filterResults { message }', await server.as('ada')),
  ).toEqual({
    translatableReason: { key: "No longer meets the group's requirements.", values: {} },
    filterResults: null,
  })

  const oldResults = [{ filterId: '1', filterName: 'Old', outcome: 'FAIL', message: 'No characters' }]
  await server.app.db.query(
    `UPDATE membership_changes SET reason = 'Removed by {actor}.', translatable_reason = NULL, filter_results = $1`,
    [JSON.stringify(oldResults)],
  )
  expect(
    await latest(
      `translatableReason { key text(language: "ru") } filterResults { translatableMessage ${RU} }`,
    ),
  ).toEqual({
    translatableReason: { key: '{text}', text: 'Removed by {actor}.' },
    filterResults: [{ translatableMessage: { text: 'No characters' } }],
  })
})

test('the reasons of states, holds, closings and events are translated', async () => {
  const { server, admin, community, home, edit } = await setUp({ brake: { users: 5 } })
  const [ada] = await community.users(
    Object.fromEntries('abcdefghijkl'.split('').map((name) => [name, ['home']])),
  )
  await community.state('Crew', 10, { allianceIds: [HOME.id] })
  const group = await community.group('Fleet', { permissions: ['services.wiki.access'] })
  const { eventCursor } = await admin.query('{ eventCursor }')
  await community.smartGroup(group, [home])
  await waitUntilIdle(server)
  await (await server.as('a')).mutate('activateService', { serviceId: 'wiki' })
  await waitUntilIdle(server)
  await edit(home, { ids: [ENEMY.id] })

  const { holds } = await admin.query(
    `{ holds { nodes { id entries(first: 1) { nodes { translatableReason ${RU} } } } } }`,
  )
  expect(holds.nodes[0].entries.nodes[0].translatableReason.text).toBe(
    'Не проходит: Passes the filters. (a 1 состоит в Home Alliance)',
  )
  await admin.mutate('approveHold', { id: holds.nodes[0].id })
  const readReasons = async (list: string) =>
    (await community.read(ada, `${list} { nodes { translatableReason ${RU} } }`))[list].nodes.map(
      ({ translatableReason }) => translatableReason.text,
    )
  await expect
    .poll(async () => (await waitUntilIdle(server), readReasons('serviceAccountChanges')))
    .toEqual(['Доступ потерян при выходе из: Fleet.', 'Подключена пользователем.'])
  expect(await readReasons('stateChanges')).toEqual([
    'Создан новый статус. Основной персонаж, a 1, состоит в Home Corp (Home Alliance).',
  ])

  const events = await subscribe(admin, `membershipChanged { translatableReason ${RU} }`, {
    after: eventCursor,
  })
  expect((await events.take(1))[0]).toMatchObject({ translatableReason: { text: 'Проходит фильтры.' } })
})
