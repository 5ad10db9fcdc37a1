import { graphql } from 'graphql'
import pg from 'pg'
import { expect, test, vi } from 'vitest'
import { filters } from '../../plugins/filters/index.ts'
import { createSchema } from '../../server/muster.ts'
import { createContext } from '../../server/platform/graphql/context.ts'
import { authenticate } from '../../server/sessions/authenticate.ts'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { execute } from '../support/postgres.ts'
import { openTestApp, startServer } from '../support/server.ts'

/** A smart group of 1,000 members and 4 filters, one of them an expression over two others. */
async function largeCommunity() {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const leader = await community.user('leader', ['home', 'enemy'])
  const scouts = await community.group('Scouts')
  const home = await community.filter('alliance', { ids: [HOME.id] })
  const scout = await community.filter('group', { ids: [scouts.id] })
  const all = [
    home,
    scout,
    await community.filter('corporation', { ids: [AT.enemy.corporation.id], negate: true }),
    await community.filter('expression', { operator: 'any', terms: [home.id, scout.id] }),
  ]
  const fleet = await community.group('Fleet', { leaderIds: [leader.id] })
  await community.smartGroup(fleet, all, { isAuto: false })
  const clients = { admin: server.admin, leader: await server.as('leader') }
  await server.stop()

  await execute(
    server.databaseUrl,
    `INSERT INTO users (username, username_key, state_id, joined_at)
     SELECT 'user' || n, 'user' || n, (SELECT id FROM states), now() FROM generate_series(1, 1000) n`,
    `INSERT INTO characters (id, name, corporation_id, alliance_id, owner_id)
     SELECT id, username, '${AT.home.corporation.id}', '${HOME.id}', id FROM users WHERE username LIKE 'user%'`,
    `UPDATE users SET main_character_id = id WHERE username LIKE 'user%'`,
    `INSERT INTO memberships (group_id, user_id) SELECT ${fleet.id}, id FROM users WHERE username LIKE 'user%'`,
  )
  return { databaseUrl: server.databaseUrl, clients, filterIds: all.map(({ id }) => id) }
}

test('an audit of 1,000 users calls each filter once, and takes no more statements than one of 10', async () => {
  const { databaseUrl, clients, filterIds } = await largeCommunity()
  const plugin = filters()
  const kinds = plugin.filters!.map((kind) => ({ ...kind, auditFilter: vi.fn(kind.auditFilter.bind(kind)) }))
  // This app neither listens nor works in the background, so every call and statement is the query's own.
  const { app } = await openTestApp({ databaseUrl, config: { plugins: [{ ...plugin, filters: kinds }] } })
  const schema = createSchema()
  const statements = vi.spyOn(pg.Client.prototype, 'query')

  async function measure(who: string, selection: string, first: number) {
    vi.clearAllMocks()
    const caller = { authorization: clients[who].headers.authorization, cookie: undefined }
    const { data, errors } = await graphql({
      schema,
      source: `query ($first: Int) { ${selection} }`,
      variableValues: { first },
      contextValue: await createContext(app, authenticate, caller),
    })
    expect(errors).toBeUndefined()
    const called = kinds.filter(({ auditFilter }) => auditFilter.mock.calls.length > 0)
    return {
      outcomes: JSON.stringify(data).match(/"outcome"/g)!.length,
      calls: Object.fromEntries(called.map(({ id, auditFilter }) => [id, auditFilter.mock.calls.length])),
      statements: statements.mock.contexts.filter(
        (client: any) => client.connectionParameters.application_name === 'muster',
      ).length,
    }
  }

  const standing = 'username state { name } mainCharacter { name corporation { name } }'
  const result = '{ outcome message filter { name isAvailable } parts { outcome } }'
  const page = `(first: $first) { nodes { ${standing} ${filterIds.map((id) => `f${id}: filterAudit(filterId: ${id}) ${result}`).join(' ')} } }`
  const members = `group(name: "Fleet") { members${page} }`
  const audit = `smartGroup(name: "Fleet") { audit(first: $first) { totalCount nodes { outcome user { ${standing} } filters ${result} } } }`
  const queries = [
    ['admin', `users${page}`],
    ['admin', audit],
    ['admin', `users${page} again: users${page} ${members} ${audit} state(name: "Guest") { users${page} }`],
    ['leader', members],
    ['leader', audit],
    ['leader', `${members} ${audit} again: ${audit} smartGroups { members${page} }`],
  ] as const

  for (const [who, selection] of queries) {
    const few = await measure(who, selection, 10)
    const many = await measure(who, selection, 1000)
    const label = `${who}: ${selection}`
    expect(many.outcomes, label).toBeGreaterThanOrEqual(4000)
    expect(many.calls, label).toEqual({ alliance: 1, corporation: 1, group: 1, expression: 1 })
    expect(few.statements, label).toBeGreaterThan(0)
    expect(many.statements, label).toBeLessThanOrEqual(few.statements)
  }
})
