// Every bundled filter kind, service and backend passes its conformance suite.
import { globSync, readFileSync } from 'node:fs'
import { chmod, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Plugin } from '@muster-auth/sdk'
import {
  buildCharacter,
  buildContext,
  buildUser,
  checkBackend,
  checkFilter,
  checkService,
} from '@muster-auth/sdk/testing'
import { expect, onTestFinished, test } from 'vitest'
import { characterData } from '../../plugins/character-data/index.ts'
import { command } from '../../plugins/command/index.ts'
import { discord } from '../../plugins/discord/index.ts'
import { eve } from '../../plugins/eve/index.ts'
import { example } from '../../plugins/example/index.ts'
import { filters } from '../../plugins/filters/index.ts'
import { fleetAttendance } from '../../plugins/fleet-attendance/index.ts'
import { fogbugz } from '../../plugins/fogbugz/index.ts'
import { httpAuth } from '../../plugins/http-auth/index.ts'
import { imap } from '../../plugins/imap/index.ts'
import { ldap } from '../../plugins/ldap/index.ts'
import { mumble } from '../../plugins/mumble/index.ts'
import { staticLogin } from '../../plugins/static/index.ts'
import { watchlist } from '../../plugins/watchlist/index.ts'
import { hashPassword, verifyPassword } from '../../server/accounts/password-hash.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { SAMPLE_CONFIGS } from '../plugins/character-data/support.ts'
import { startFakeFogbugz } from '../plugins/fogbugz/fake-fogbugz.ts'
import { startProtectedSite } from '../plugins/http-auth/site.ts'
import { scratchSlapd } from '../plugins/ldap/support.ts'
import { AT, ENEMY, HOME, MILITIA } from '../support/community.ts'
import { startFakeDiscord } from '../support/discord.ts'
import { startDovecot } from '../support/dovecot.ts'
import { startFakeEve } from '../support/eve.ts'
import { startMumble } from '../support/mumble.ts'
import { describeWithProgram } from '../support/needs.ts'
import { scratchFolder } from '../support/scratch.ts'
import { openTestApp, testClock } from '../support/server.ts'
import { getViolations } from './support.ts'

const password = 'a phrase of some length'
const credentials = { identifier: 'ada', password }
const timeoutMs = 60_000

async function realContext(plugin: Plugin, clock = testClock()) {
  const { app } = await openTestApp({ clock, config: { plugins: [plugin], publicUrl: 'http://127.0.0.1' } })
  return app.plugins.contextOf(plugin)
}

async function expectBackend({ backends }: Plugin, options: object) {
  expect(backends).toHaveLength(1)
  expect(await getViolations(checkBackend(backends![0]!, { credentials, timeoutMs, ...options }))).toEqual({})
}

async function expectService({ services }: Plugin, options: object) {
  expect(services).toHaveLength(1)
  expect(await getViolations(checkService(services![0]!, { timeoutMs, ...options }))).toEqual({})
}

async function expectFilters(plugin: Plugin, configs: Record<string, object[]>, options: object) {
  expect(plugin.filters!.map(({ id }) => id)).toEqual(Object.keys(configs))
  for (const filter of plugin.filters!) {
    for (const config of configs[filter.id]!) await checkFilter(filter, { config, timeoutMs, ...options })
  }
}

test('this file checks each plugin that declares a filter, a service or a backend', () => {
  const cwd = join(packageRoot, 'plugins')
  const declaring = globSync('*/**/*.ts', { cwd })
    .filter((file) => /define(Filter|Service|Backend)\(/.test(readFileSync(join(cwd, file), 'utf8')))
    .map((file) => file.split('/')[0])
  const source = readFileSync(import.meta.filename, 'utf8')
  expect(declaring).toContain('ldap')
  expect(declaring.filter((name) => !source.includes(`/plugins/${name}/index.ts`))).toEqual([])
})

test('filters', async () => {
  const places = Object.values(AT).map((place) => buildCharacter(place))
  const users = [
    ...places.map((each) => buildUser({ characters: [each] })),
    buildUser({ characters: places }),
  ]
  const both = (config: object) => [config, { ...config, negate: true }]
  const inside = (id: string) =>
    ['any', 'main', 'all'].flatMap((characters) => [
      ...both({ ids: [id], characters }),
      { ids: [id], characters, exemptAllianceIds: [ENEMY.id] },
    ])
  const resultOf = (id: string, userId: string) => ({
    check: [true, false, null][(Number(id) * Number(userId)) % 3],
    message: '',
    filterName: id,
  })
  const configs = {
    corporation: inside(AT.home.corporation.id),
    alliance: inside(HOME.id),
    faction: inside(MILITIA.id),
    group: both({ ids: [1], exemptAllianceIds: [ENEMY.id] }),
    state: both({ ids: [2] }),
    service: both({ serviceId: 'forum' }),
    expression: ['all', 'any', 'one'].flatMap((operator) => both({ operator, terms: [1, 2, 3] })),
  }
  await expectFilters(filters(), configs, { users, context: { resultOf } })
})

test('character-data', async () => {
  const plugin = characterData()
  const configs = Object.entries(SAMPLE_CONFIGS).map(([id, config]) => [
    id,
    [config, { ...config, negate: true }],
  ])
  await expectFilters(plugin, Object.fromEntries(configs), { context: await realContext(plugin) })
})

test('example', async () => {
  const plugin = example()
  const context = await realContext(plugin)
  await expectService(plugin, {
    context,
    snapshot: () => context.sql`SELECT * FROM members ORDER BY user_id`,
  })
})

test('fleet-attendance', async () => {
  const plugin = fleetAttendance()
  await expectFilters(
    plugin,
    { attended: [{}, { fleets: 3, days: 7 }] },
    { context: await realContext(plugin) },
  )
})

test('watchlist', async () => {
  const plugin = watchlist()
  const context = await realContext(plugin)
  await context.sql`INSERT INTO entries VALUES (1, 'ALLIANCE', ${ENEMY.id}, 'Enemy', 'War', false, false, 'root', now())`
  const users = Object.values(AT).map((place) => buildUser({ characters: [buildCharacter(place)] }))
  await expectFilters(plugin, { 'not-listed': [{}, { negate: true }] }, { context, users })
})

test('discord', async () => {
  const clock = testClock()
  const { settings, guild, authorize } = await startFakeDiscord(clock.now)
  const plugin = discord({ ...settings, syncNicknames: true })
  await expectService(plugin, {
    context: await realContext(plugin, clock),
    authorize: (url, { id, username }) => authorize(url, { id: `80000000${id}`, username }),
    snapshot: () => ({ members: guild.members, roles: guild.roles }),
  })
})

describeWithProgram('murmurd', 'with Mumble', (program) => {
  test('mumble', async () => {
    const { settings, withAdminClient } = await startMumble(program)
    const plugin = mumble(settings)
    const snapshot = () => withAdminClient(async (tool) => [await tool.names(), await tool.acl(0)])
    await expectService(plugin, { context: await realContext(plugin), snapshot })
  })
})

test('eve', async () => {
  const clock = testClock()
  const universe = await startFakeEve(clock)
  const character = universe.put('90000001')
  const plugin = eve(universe.settings)
  await expectBackend(plugin, {
    context: await realContext(plugin, clock),
    credentials: undefined,
    authorize: (url) => universe.authorize(url, character),
    outage: () => (universe.sso.fault = () => 'drop'),
  })
})

test('fogbugz', async () => {
  const bugs = await startFakeFogbugz([{ id: 2, name: 'ada', email: 'ada@example.org', password }])
  await expectBackend(fogbugz(bugs.settings), { outage: bugs.stop })
})

test('http-auth', async () => {
  const site = await startProtectedSite([`ada:${password}`])
  await expectBackend(httpAuth({ url: site.url }), { outage: site.stop })
})

test('command', async () => {
  const program = join(await scratchFolder(), 'check')
  await writeFile(program, `#!/bin/sh\n[ "$1:$(cat)" = 'ada:${password}' ]\n`, { mode: 0o700 })
  await expectBackend(command({ program }), { outage: () => chmod(program, 0o600) })
})

test('static', async () => {
  const plugin = staticLogin({ username: 'ada', passwordHash: await hashPassword(password) })
  await expectBackend(plugin, { context: { verifyPassword } })
})

describeWithProgram('dovecot', 'with Dovecot', (program) => {
  test('imap', async () => {
    const dovecot = await startDovecot(program, { ada: password })
    await expectBackend(imap(dovecot.tls), { outage: dovecot.stop })
  })
})

describeWithProgram('slapd', 'with OpenLDAP', (program) => {
  test('ldap, and its filters on what it has read', async () => {
    const slapd = await scratchSlapd(program)
    await slapd.addGroup('scouts', [await slapd.addPerson('ada', { userPassword: password, title: 'Scout' })])
    const plugin = ldap({
      ...slapd.settings,
      ...slapd.groupSettings,
      mirrorGroups: true,
      userAttrMap: { email: 'mail' },
    })
    const context = buildContext()
    onTestFinished(() => plugin.stop!(context))

    const { attributes } = (await plugin.backends![0]!.findUser!('ada', context))!
    const users = [attributes!, {}].map((read) =>
      buildUser({ identities: [{ backendId: 'ldap', externalId: '1', username: 'ada', attributes: read }] }),
    )
    const configs = {
      group: [{ groups: ['scouts'] }],
      attribute: [{ attribute: 'title', values: ['scout'] }],
    }
    await expectFilters(plugin, configs, { users })
    await expectBackend(plugin, { outage: slapd.stop })
  })
})
