import { definePlugin, eveApi, eveConsumerApi, provideApi, RetryAfter } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { eve as evePlugin } from '../../../plugins/eve/index.ts'
import { waitUntilIdle } from '../../../server/testing/wait-until-idle.ts'
import { community, importRows, pilot, row } from '../../import/export.ts'
import { startFakeEve } from '../../support/eve.ts'
import { ASSETS_SCOPE, SKILLS_SCOPE } from '../../support/eve/esi-routes.ts'
import { failure } from '../../support/eve/universe.ts'
import { scratchDatabase } from '../../support/scratch.ts'
import { openTestApp, startServer, testClock } from '../../support/server.ts'
import { consumer, startWithConsumer } from './consumer.ts'
import { HOUR, MINUTE } from './support.ts'

const BOTH = [ASSETS_SCOPE, SKILLS_SCOPE]

const listHolds = async ({ admin }) =>
  (await admin.query('{ holds { nodes { lossId status waitingCount } } }')).holds.nodes

const listNotices = async ({ app }, kind: string) =>
  app.db.prisma.notification.findMany({ where: { kind }, select: { userId: true, message: true } })

test('a token ends with its character’s place on the account, and is revoked even after an outage', async () => {
  let isBroken = true
  const heard = new Map()
  const flaky = definePlugin({
    id: 'flaky',
    provides: [
      provideApi(eveConsumerApi, () => ({
        listScopeRequests: async () => [{ scope: 'two scopes', reason: '' }],
        async handleGrantChanges(grants) {
          if (isBroken) throw ((isBroken = false), new Error('Broken'))
          for (const [id, { scopes }] of grants) heard.set(id, scopes)
        },
      })),
    ],
  })
  const world = await startWithConsumer({ scopes: ['publicData'], clientSecret: 'a-client-secret' }, [flaky])
  const { server, eve, logIn, addMembers, importTokens, scopesOf, getSkills, settle, pass, health } = world
  const users = await addMembers(5, 2)
  const alts: string[] = users.map(({ characterIds }) => characterIds[1])
  expect(await importTokens([{ id: users[0].id, characterIds: [alts[1]!] }])).toHaveLength(1)
  eve.sso.revoke(alts[1]!)
  await importTokens([{ id: users[1].id, characterIds: [alts[1]!] }])
  await settle()
  expect(heard.get(alts[0])).toEqual(BOTH)

  eve.sso.fault = ({ path }) => path.endsWith('revoke') && failure(503, 'Down')
  const departures = [
    async () => (await server.as('pilot0')).mutate('removeCharacter', { characterId: alts[0] }),
    () => server.admin.mutate('updateCharacter', { id: alts[1], ownerId: users[0].id }),
    () => server.admin.mutate('deleteCharacter', { id: alts[2] }),
    () => server.admin.mutate('deleteUser', { userId: users[3].id }),
    () => (eve.sso.sell(alts[4]!, { keepsTokens: true }), logIn(alts[4]!)),
  ]
  for (const [index, depart] of departures.entries()) {
    await depart()
    expect(await getSkills(alts[index]!)).toEqual({ status: 'no_token' })
  }
  await settle()
  expect(alts.map((id) => heard.get(id))).toEqual([[], [], [], [], ['publicData']])
  expect((await health()).tokens).toContain('Waiting to be revoked at EVE: 7.')

  eve.sso.fault = undefined
  await logIn(alts[4]!)
  expect(await (await logIn(users[0].characterIds[0])).browser.grant(users[0].characterIds[0])).toBeNull()
  await pass(10 * MINUTE)
  expect(alts.map((id) => eve.sso.listTokens(id))).toEqual([[], [], [], [], [['publicData']]])
  expect(await scopesOf(users[0].characterIds[0])).toEqual([...BOTH, 'publicData'])
})

test('a token is refreshed once at a time across servers, and a new one is never lost', async () => {
  const { server, eve, clock, api, context, addMembers, scopesOf, settle, pass, health } =
    await startWithConsumer()
  const [
    {
      characterIds: [id],
    },
  ] = await addMembers(1)
  const plugins = [evePlugin({ ...eve.settings, clientSecret: eve.sso.clientSecret }), consumer]
  const { app: other } = await openTestApp({ clock, databaseUrl: server.databaseUrl, config: { plugins } })
  const otherApi = other.plugins.contextOf(consumer).use(eveApi)!

  for (const round of [1, 2]) {
    const tokens = await Promise.all(
      range(6).map((number) => (number % 2 ? api : otherApi).getAccessToken(id, SKILLS_SCOPE)),
    )
    expect([new Set(tokens).size, eve.sso.requests.length]).toEqual([1, round])
    await pass(19 * MINUTE)
  }
  expect(await api.getAccessToken(id, 'esi-mail.read_mail.v1')).toBeUndefined()

  // The caller gives up while EVE is replacing the token.
  const controller = new AbortController()
  eve.sso.fault = () => controller.abort()
  await server.app.plugins.call(consumer, { part: 'test', signal: controller.signal }, ({ use }) =>
    use(eveApi)!.getAccessToken(id, SKILLS_SCOPE),
  )
  // EVE replaces the token, and sends an access token that is no good.
  eve.sso.mint = () => 'nonsense'
  await pass(19 * MINUTE)
  await expect(api.getAccessToken(id, SKILLS_SCOPE)).rejects.toThrow(RetryAfter)
  eve.sso.mint = undefined
  expect(await api.getAccessToken(id, SKILLS_SCOPE)).toMatch(/^eyJ/)

  // This is how a token looks under another key.
  await context.sql`UPDATE tokens SET refresh_token = 'x' || refresh_token, access_token = 'x'`
  await expect(api.getAccessToken(id, SKILLS_SCOPE)).rejects.toThrow('another key')
  await pass(5 * HOUR)
  expect([await scopesOf(id), (await health()).tokens]).toEqual([
    BOTH,
    expect.stringMatching(/^bad.*another key.*: 1/),
  ])
  await context.sql`UPDATE tokens SET refresh_token = substr(refresh_token, 2)`

  // The member revokes it while EVE is replacing it.
  const member = await server.as('pilot0')
  eve.sso.fault = async ({ path }) => {
    if (path.endsWith('/revoke')) return failure(503, 'Later')
    if (path.endsWith('/token')) await member.mutate('revokeEveTokens', { characterId: id })
  }
  await expect(api.getAccessToken(id, SKILLS_SCOPE)).rejects.toThrow(RetryAfter)
  await settle()
  eve.sso.fault = undefined
  await pass(10 * MINUTE)
  expect(eve.sso.listTokens(id)).toEqual([])
})

test('checks are spread out, one dead token or sale takes effect promptly, and an outage changes nobody', async () => {
  const { server, eve, make, addMembers, importTokens, scopesOf, getSkills, settle, pass, health } =
    await startWithConsumer()
  const users = await addMembers(30)
  const [revoked, sold, mistaken] = users.map(({ characterIds }) => characterIds[0])
  const fleet = await make.smartGroup('Fleet', [await make.filter('acme.granted', {})])
  const countRequests = async (work: () => Promise<unknown>) => {
    const before = eve.sso.requests.length
    await work()
    return eve.sso.requests.length - before
  }
  const firstHalf = await countRequests(() => pass(2 * HOUR))
  expect(firstHalf).toBeGreaterThan(0)
  expect(firstHalf + (await countRequests(() => pass(2 * HOUR)))).toBe(30)

  for (const reply of [
    failure(503, 'Down'),
    { status: 200, text: '<html>' },
    failure(401, 'invalid_client'),
  ]) {
    eve.sso.fault = () => reply
    expect(await countRequests(() => pass(4 * HOUR))).toBeLessThan(8)
    expect(
      await countRequests(async () => expect(await getSkills(sold)).toMatchObject({ status: 'unavailable' })),
    ).toBe(0)
  }
  expect((await health()).tokens).toMatch(/^bad.*clientSecret.*nothing is asked until/)
  eve.sso.fault = undefined
  await pass(HOUR)
  expect([(await health()).tokens, (await make.members(fleet)).length]).toEqual(['ok: Tokens: 30.', 30])

  await pass(20 * MINUTE)
  eve.sso.fault = () => ((eve.sso.fault = undefined), failure(400, 'invalid_grant'))
  expect(await getSkills(mistaken)).toMatchObject({ status: 'unavailable' })
  await settle()
  expect(await getSkills(mistaken)).toMatchObject({ status: 'ok' })

  await pass(20 * MINUTE)
  eve.sso.sell(revoked)
  // The token itself twice, one batch of other tokens, and its revocation.
  expect(await countRequests(() => getSkills(revoked).then(settle))).toBe(23)
  expect(await scopesOf(revoked)).toBeUndefined()
  expect(await listNotices(server, 'eve_token_lost')).toEqual([
    { userId: Number(users[0].id), message: expect.stringContaining('the token of pilot0 1.') },
  ])

  // A dead token beside a working one costs its member nothing.
  eve.sso.revoke(mistaken)
  await importTokens([users[2]])
  eve.sso.sell(sold, { keepsTokens: true })
  await pass(4 * HOUR)
  expect([(await health()).tokens, (await listNotices(server, 'eve_token_lost')).length]).toEqual([
    'ok: Tokens: 28.',
    1,
  ])
  const owned = await Promise.all(users.slice(0, 2).map((user) => make.read(user, 'characters { id }')))
  expect(owned).toEqual([{ characters: [{ id: revoked }] }, { characters: [] }])
  expect([eve.sso.listTokens(sold), (await make.members(fleet)).length, await listHolds(server)]).toEqual([
    [],
    28,
    [],
  ])
})

test('a mass loss gives one hold and one alert, which ends when the tokens work again', async () => {
  const { server, eve, make, api, addMembers, getSkills, settle, pass } = await startWithConsumer()
  const users = await addMembers(25, 2)
  const ids: string[] = users.flatMap(({ characterIds }) => characterIds)
  const fleet = await make.smartGroup('Fleet', [await make.filter('acme.granted', {})])
  const state = async () => ({
    holds: (await listHolds(server)).filter(({ status }) => status === 'OPEN'),
    alerts: (await listNotices(server, 'removals_held')).length,
    grants: (await api.getGrants(ids)).size,
    members: (await make.members(fleet)).length,
  })
  const hold = (loss: string, waitingCount: number) => [
    { lossId: `eve.${loss}`, status: 'OPEN', waitingCount },
  ]

  eve.sso.fault = ({ path }) => path.endsWith('/token') && failure(400, 'invalid_grant')
  expect(await getSkills(ids[0]!)).toMatchObject({ status: 'unavailable' })
  await settle()
  expect(await state()).toEqual({ holds: hold('tokens', 25), alerts: 1, grants: 50, members: 25 })

  // A hold shelters nobody from their own act.
  const member = await server.as('pilot0')
  for (const characterId of users[0].characterIds) await member.mutate('revokeEveTokens', { characterId })
  await settle()
  expect(await state()).toEqual({ holds: hold('tokens', 24), alerts: 1, grants: 48, members: 24 })

  // EVE recovers in the middle of a round of retries. Those that it has just refused are few, but must not be let go.
  let refusalsLeft = 5
  eve.sso.fault = ({ path }) => path.endsWith('/token') && refusalsLeft-- > 0 && failure(400, 'invalid_grant')
  await pass(HOUR)
  expect(await state()).toEqual({ holds: [], alerts: 1, grants: 48, members: 24 })

  for (const id of ids) eve.put(id, { owner: 'a mistake' })
  await pass(20 * MINUTE)
  expect(await getSkills(ids[2]!)).toMatchObject({ status: 'unavailable' })
  await settle()
  expect(await state()).toEqual({ holds: hold('sales', 24), alerts: 2, grants: 48, members: 24 })
  for (const id of ids) eve.put(id, { owner: `owner of ${id}` })
  await pass(HOUR)
  expect(await state()).toEqual({ holds: [], alerts: 2, grants: 48, members: 24 })

  for (const id of ids) eve.sso.revoke(id)
  await getSkills(ids[2]!).then(settle)
  const { holds } = await server.admin.query('{ holds(status: OPEN) { nodes { id } } }')
  await server.admin.mutate('approveHold', holds.nodes[0])
  await settle()
  expect(await state()).toEqual({ holds: [], alerts: 3, grants: 0, members: 0 })
  expect(await listNotices(server, 'eve_token_lost')).toHaveLength(24)
})

const scopeRows = [row('esi.scope', 1, { name: SKILLS_SCOPE }), row('esi.scope', 2, { name: ASSETS_SCOPE })]

/** A token of the user with this key, for their main. */
const tokenRow = (pk: number, user: number, fields: object = {}) =>
  row('esi.token', pk, {
    user,
    character_id: 90_000_000 + user,
    character_name: `Token ${pk}`,
    character_owner_hash: `hash${user}`,
    access_token: `SECRET-access-${pk}`,
    refresh_token: `SECRET-${pk}`,
    sso_version: 2,
    scopes: [1],
    ...fields,
  })

async function loadCopiedGrants({ app }) {
  return app.db.tuples('SELECT character_id, scopes FROM plugin_character_data.grants ORDER BY 1')
}

test('tokens are imported encrypted while the plugin is off, and work when it is on', async () => {
  const clock = testClock()
  const off = await openTestApp({ clock, databaseUrl: await scratchDatabase() })
  const report = await importRows(off, [
    ...community(),
    ...scopeRows,
    tokenRow(1, 11),
    tokenRow(2, 11, { scopes: [1, 2] }),
    tokenRow(3, 11),
    tokenRow(4, 12, { user: null }),
    tokenRow(5, 12, { user: ['ada'] }),
    tokenRow(6, 12, { character_owner_hash: 'another' }),
    tokenRow(7, 12, { refresh_token: null }),
    tokenRow(8, 12, { sso_version: 1 }),
    tokenRow(9, 12, { scopes: [] }),
    tokenRow(10, 12, { scopes: 'SECRET' }),
  ])
  expect(report.importers.find(({ id }) => id === 'eve.tokens')!.imported).toEqual({
    'EVE tokens': 2,
    'EVE tokens left out because later ones have their scopes': 1,
  })
  const notes = report.notes
    .filter(({ code }) => code === 'eve.tokens')
    .map(({ summary, items }) => `${summary}: ${items.join()}`)
  expect(notes).toEqual(
    expect.arrayContaining(
      [
        /without a user.*Token 4$/,
        /no longer has.*Token 5$/,
        /another EVE account.*Token 6$/,
        /cannot be refreshed.*Token 7$/,
        /version 1.*Token 8$/,
        /without a scope.*Token 9$/,
        /client id, secret and callback/,
        /not configured/,
      ].map((pattern) => expect.stringMatching(pattern)),
    ),
  )
  const tables = await off.app.db.tuples(`
    SELECT query_to_xml(format('TABLE %I.%I', schemaname, tablename), true, false, '')::text FROM pg_tables
    WHERE schemaname NOT IN ('pg_catalog', 'information_schema')`)
  expect(JSON.stringify([report, off.logs, tables])).not.toContain('SECRET')
  expect(await loadCopiedGrants(off)).toEqual([['90000011', BOTH]])
  expect(await off.app.db.prisma.event.count({ where: { type: 'plugin_data_changed' } })).toBe(0)

  const eve = await startFakeEve(clock)
  const id = eve.put('90000011', { owner: 'hash11' })
  eve.sso.issue(id, BOTH, 'SECRET-2')
  eve.sso.issue(id, [SKILLS_SCOPE], 'SECRET-3')
  const plugin = evePlugin({ ...eve.settings, timeoutMs: 60_000 })
  const on = await startServer({ clock, databaseUrl: off.databaseUrl, config: { plugins: [plugin] } })
  clock.advance(4 * HOUR)
  await waitUntilIdle(on.app, 60_000)
  const context = on.app.plugins.contextOf(plugin)
  expect(await context.sql`SELECT FROM tokens WHERE version > 0 AND fault IS NULL`).toHaveLength(2)

  await context.transaction(async () => plugin.importers![0]!.clear(context))
  await waitUntilIdle(on.app, 60_000)
  expect([await context.sql`TABLE tokens`, await loadCopiedGrants(on)]).toEqual([[], []])
  expect(eve.sso.listTokens(id)).toHaveLength(2)
})

test('the tokens of another application are held, with one alert that names this cause', async () => {
  const { server, context, pass, health } = await startWithConsumer()
  const keys = range(20, 50)
  await importRows(server, [
    ...community(),
    ...scopeRows,
    ...keys.flatMap((pk) => [...pilot(pk, `u${pk}`), tokenRow(pk, pk)]),
  ])
  expect(await loadCopiedGrants(server)).toHaveLength(30)
  expect(await server.app.db.prisma.event.count({ where: { type: 'plugin_data_changed' } })).toBe(0)

  for (const _ of range(3)) await pass(2 * HOUR)
  expect(await listHolds(server)).toEqual([{ lossId: 'eve.tokens', status: 'OPEN', waitingCount: 30 }])
  expect(await listNotices(server, 'removals_held')).toMatchObject([
    { message: expect.stringContaining('only with the EVE application of Alliance Auth') },
  ])
  expect((await health()).tokens).toMatch(/^bad.*check clientId/)
  expect(await context.sql`TABLE tokens`).toHaveLength(30)
})
