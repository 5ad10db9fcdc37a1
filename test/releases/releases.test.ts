import { globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { BreakingChangeType, buildSchema, findSchemaChanges, type GraphQLSchema } from 'graphql'
import { describe, expect, test } from 'vitest'
import { openBackup } from '../../server/backup/read-file.ts'
import { createSchema, openMuster } from '../../server/muster.ts'
import { loadCoreMigrations, pendingMigrations } from '../../server/platform/database/migrate.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { pluginMigrations } from '../../server/platform/plugins/host.ts'
import { restoreFromFile } from '../backup/support.ts'
import { Client } from '../support/client.ts'
import { scratchFolder } from '../support/scratch.ts'
import { subscribe } from '../support/subscriptions.ts'
import { readStored, RELEASES, versions } from './archive.ts'
import { bundledPlugins } from './bundled-plugins.ts'
import { PASSWORD, plugins, STORED_AT } from './setup.ts'

const breakingChanges = (from: GraphQLSchema, to: GraphQLSchema) =>
  findSchemaChanges(from, to).flatMap(({ type, description }) =>
    type in BreakingChangeType ? description : [],
  )

const COMMUNITY = `{
  users { nodes {
    username email state { name } characters { name } groups { name }
    gracePeriods { expiresAt filter { name } smartGroup { name } }
    serviceAccounts { username groups }
  } }
  membershipChanges { nodes { user { username } group { name } joined } }
  safeSecrets
}`

const named = (...names: string[]) => names.map((name) => ({ name }))

test('there is a stored release, and no migration would keep a backup from being restored', async () => {
  expect(versions).toContain('0.1.0')
  const sets = [await loadCoreMigrations(), ...pluginMigrations(plugins)]
  expect(
    sets.flatMap(({ migrations }) => migrations).filter(({ sql }) => /\bADD\s+VALUE\b/i.test(sql)),
  ).toEqual([])
  const withTables = globSync('plugins/*/index.ts', { cwd: packageRoot })
    .filter((file) => /\bmigrations\b/.test(readFileSync(join(packageRoot, file), 'utf8')))
    .map((file) => dirname(file).slice('plugins/'.length))
  expect(plugins.map(({ id }) => id)).toEqual(expect.arrayContaining(withTables))
})

describe.each(versions)('release %s', (version) => {
  const file = join(RELEASES, version, 'database.backup')
  const read = (name: string) => readStored(version, name)

  test('its API is not broken, and the check would notice', () => {
    const stored = read('schema.graphql')
    const current = createSchema()
    expect(breakingChanges(buildSchema(stored), current)).toEqual([])

    const hadMore = buildSchema(`${stored} extend type User { shoeSize: Int }`)
    expect(breakingChanges(hadMore, current)).toEqual([expect.stringMatching(/User\.shoeSize was removed/)])
    const askedLess = buildSchema(
      stored.replace(/(input CreateUserInput {[^]*?\n {2}username: String)!/, '$1'),
    )
    expect(breakingChanges(askedLess, current)).toEqual([expect.stringContaining('CreateUserInput.username')])
  })

  test('the fields that its bundled plugins add are not broken, and the check would notice', () => {
    const stored = buildSchema(read('schema.graphql') + read('plugins.graphql'))
    const withoutEve = bundledPlugins().filter(({ id }) => id !== 'eve')
    expect(breakingChanges(stored, createSchema(bundledPlugins()))).toEqual([])
    expect(breakingChanges(stored, createSchema(withoutEve))).toContainEqual(
      expect.stringMatching(/Query\.findEveOrganizations was removed/),
    )
  })

  test('its migrations are all there and unedited, and the check would notice', async () => {
    const { schemas } = (await openBackup(file)).manifest
    const sets = [await loadCoreMigrations(), ...pluginMigrations(plugins)]
    for (const { schema, migrations: applied } of schemas) {
      const set = sets.find((each) => (each.schema ?? null) === schema)!
      expect(pendingMigrations(set, applied)).toHaveLength(set.migrations.length - applied.length)
      const edited = set.migrations.map(({ name, sql }) => ({ name, sql: `${sql} ` }))
      expect(() => pendingMigrations({ ...set, migrations: edited }, applied)).toThrow('was edited')
    }
  })

  test('its database opens, with everything in it', async () => {
    const { secretKey, token, cookie } = JSON.parse(read('keys.json'))
    const { databaseUrl } = await restoreFromFile(file, { secretKey, plugins })
    await using muster = await openMuster({
      config: { port: 0, logLevel: 'error', plugins },
      dataDir: await scratchFolder(),
      databaseUrl,
      secretKey,
      isWorker: true,
      now: () => new Date(STORED_AT),
    })
    const url = await muster.serve()
    const admin = new Client(url, { authorization: `Bearer ${token}` })

    const { users, membershipChanges, safeSecrets } = await admin.query(COMMUNITY)
    expect(users.nodes).toMatchObject([
      { username: 'root' },
      {
        username: 'ada',
        email: 'ada@example.org',
        state: { name: 'Member' },
        characters: named('ada 1', 'ada 2'),
        groups: named('Fleet', 'Пилоты ✈'),
        serviceAccounts: [
          { username: 'ada', groups: expect.arrayContaining(['Member', 'Fleet', 'Пилоты ✈']) },
        ],
      },
      {
        username: 'bo',
        state: { name: 'Guest' },
        groups: named('Fleet'),
        gracePeriods: [
          {
            expiresAt: '2027-01-06T12:00:00.000Z',
            filter: { name: 'Is a member' },
            smartGroup: { name: 'Fleet' },
          },
        ],
      },
      { username: 'spy', groups: [] },
    ])
    expect(
      membershipChanges.nodes.map(({ user, group }) => `${user.username}: ${group.name}`).toSorted(),
    ).toEqual(['ada: Fleet', 'ada: Пилоты ✈', 'bo: Fleet'])
    expect(safeSecrets).toEqual(['the spare key is under the mat'])

    const ada = new Client(url)
    await ada.mutate('login', { identifier: 'ada', password: PASSWORD })
    for (const client of [ada, new Client(url, { cookie })])
      expect(await client.query('{ me { username } }')).toEqual({ me: { username: 'ada' } })
    const replay = await subscribe(admin, 'membershipChanged { joined }', { after: '0' })
    expect(await replay.take(3)).toHaveLength(3)

    // The smart group's rule and the service's own table still agree with the rest.
    const { smartGroup } = await admin.query('{ smartGroup(name: "Fleet") { id } }')
    const { run } = await admin.mutate('runSmartGroup', smartGroup, 'run { added removed }')
    expect(run).toMatchObject({ added: 0, removed: 0 })
    const drift = await admin.mutate(
      'checkServiceDrift',
      { serviceId: 'example', all: true },
      'report { checked findings { __typename } }',
    )
    expect(drift.report).toEqual({ checked: 1, findings: [] })
  })
})
