import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { median, range } from 'es-toolkit'
import { createClient } from 'graphql-ws'
import pg from 'pg'
import { execute } from '../support/postgres.ts'
import {
  addRules,
  checkMembers,
  waitUntilIdle,
  repeat,
  timed,
  waitUntil,
  type Community,
  type Server,
} from './harness.ts'
import {
  allianceId,
  characterId,
  corporationId,
  floorStatements,
  passes,
  vacuumAndCheckpoint,
} from './population.ts'

export const percentile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1]!

export async function floor({ databaseUrl, users }: Community) {
  const client = new pg.Client(databaseUrl)
  await client.connect()
  const statements = floorStatements(users)
  const sweep = statements.pop()!
  for (const statement of statements) await client.query(statement)
  assert.equal((await client.query(sweep)).rows[0].members, range(users).filter((i) => passes(i)).length)
  const times = await repeat(5, () => timed(() => client.query(sweep)))
  await client.end()
  return median(times)
}

/** Sweeps that must look at everyone in every group, and change nothing. */
export async function sweeps({ users }: Community, server: Server, times: number, groups = 1) {
  return repeat(times, async () => {
    const { milliseconds, runs } = await server.runCommand('sweep')
    const counts = runs.map(({ checked, added, removed, held }) => [checked, added + removed + held])
    assert.deepEqual(
      counts,
      Array.from({ length: groups }, () => [users, 0]),
    )
    return milliseconds as number
  })
}

/** Times runs of an empty group. The group is emptied by SQL, so that live updates do not refill it. */
export async function firstRuns(community: Community, server: Server, id: string) {
  return repeat(5, async () => {
    await execute(community.databaseUrl, `DELETE FROM memberships WHERE group_id = ${id}`)
    await vacuumAndCheckpoint(community.databaseUrl)
    let added = 0
    const time = await timed(async () => {
      added = (await server.admin.mutate('runSmartGroup', { id }, 'run { added }')).run.added
    })
    assert.equal(added, await checkMembers(community, id))
    await waitUntilIdle(community)
    return time
  })
}

const AUDIT = `query ($id: ID, $after: String) { smartGroup(id: $id) { audit(first: 1000, after: $after) {
  pageInfo { hasNextPage endCursor }
  nodes { user { username } filters { outcome message } }
} } }`

/** Audits of all members, page after page. */
export async function audits(community: Community, { admin }: Server, id: string) {
  const members = await checkMembers(community, id)
  return repeat(9, () =>
    timed(async () => {
      let passed = 0
      for (let page = { hasNextPage: true, endCursor: null }; page.hasNextPage;) {
        const { pageInfo, nodes } = (await admin.query(AUDIT, { id, after: page.endCursor })).smartGroup.audit
        passed += nodes.flatMap(({ filters }) => filters).filter(({ outcome }) => outcome === 'PASS').length
        page = pageInfo
      }
      assert.equal(passed, members * 4)
    }),
  )
}

/** The time of each `me` query, sent one after another with a short pause, while sweeps run. */
export async function requestsDuringSweeps(community: Community, server: Server) {
  const times: number[] = []
  const done = new AbortController()
  const sweeping = sweeps(community, server, 10).finally(() => done.abort())
  while (!done.signal.aborted) {
    times.push(await timed(() => server.admin.query('{ me { username } }')))
    await sleep(10)
  }
  await sweeping
  return times
}

/** From sending a character's move into or out of the corporation, to the subscriber's seeing the membership. */
export async function liveUpdates({ users }: Community, { admin }: Server) {
  const socket = createClient({
    url: `${admin.url.replace('http', 'ws')}/graphql`,
    connectionParams: admin.headers,
  })
  const query = `subscription ($after: String) { membershipChanged(after: $after) { joined user { username } } }`
  const events = socket.iterate<any>({
    query,
    variables: { after: (await admin.query('{ eventCursor }')).eventCursor },
  })
  // Members whose third character is their only one in corporation 0, and stays in its alliance.
  const movers = range(users)
    .filter((i) => passes(i) && i % 100 !== 0 && i % 7 < 5)
    .slice(0, 100)

  const times = await repeat(2 * movers.length, async (turn) => {
    const user = movers[Math.floor(turn / 2)]!
    const joined = turn % 2 === 1
    const move = {
      id: characterId(user, 2),
      corporation: { id: corporationId(joined ? 0 : 10) },
      alliance: { id: allianceId(0) },
    }
    await sleep(20)
    return timed(async () => {
      const [{ value }] = await Promise.all([events.next(), admin.mutate('updateCharacter', move)])
      assert.deepEqual(value.data.membershipChanged, { joined, user: { username: `user${user}` } })
    })
  })
  await socket.dispose()
  return times
}

export async function sweepsOfTwenty(community: Community, server: Server) {
  await addRules(community, server, range(1, 20))
  return sweeps(community, server, 3, 20)
}

/** Measures the time from an admin's request to sync all groups and nicknames until every account is synced. */
export async function serviceSync({ databaseUrl, users }: Community, server: Server) {
  await execute(
    databaseUrl,
    `UPDATE states SET permissions = '{services.instant.access}'`,
    `INSERT INTO service_accounts (service_id, user_id, username) SELECT 'instant', id, username FROM users`,
    'ANALYZE',
  )
  const pending = 'SELECT FROM service_accounts WHERE is_stale OR next_attempt_at IS NOT NULL LIMIT 1'
  return timed(async () => {
    for (const name of ['updateServiceGroups', 'syncServiceNicknames']) {
      await server.admin.mutate(name, { serviceId: 'instant', all: true })
    }
    await waitUntil(
      async () =>
        (await server.runCommand('synced')) === users && (await execute(databaseUrl, pending)).length === 0,
    )
  })
}

/** First pages of an audit of everyone who fails, each with the total count. */
export async function auditsByOutcome({ users }: Community, { admin }: Server, id: string) {
  const query = `query ($id: ID) { smartGroup(id: $id) { audit(of: EVERYONE, outcomes: [FAIL]) {
    totalCount nodes { user { username } filters { outcome message } } } } }`
  const failing = range(users).filter((i) => !passes(i)).length
  return repeat(5, () =>
    timed(async () => {
      const { totalCount, nodes } = (await admin.query(query, { id })).smartGroup.audit
      assert.deepEqual([totalCount, nodes.length], [failing, 100])
    }),
  )
}

/** Previews of a new group with the rule of an existing one, and then their second pages. */
export async function previews(community: Community, { admin }: Server, id: string) {
  const query = `query ($smartGroup: SmartGroupDraftInput, $after: String) { preview(smartGroup: $smartGroup, after: $after) {
    groups { joining } changes { pageInfo { endCursor } nodes { user { username } reason filterResults { message } } } } }`
  const { filters } = (
    await admin.query('query ($id: ID) { smartGroup(id: $id) { filters { id } } }', { id })
  ).smartGroup
  const smartGroup = { name: 'Draft', isAuto: true, filterIds: filters.map((filter) => filter.id) }
  const joining = await checkMembers(community, id)
  let after: string | undefined
  const loadPage = () =>
    timed(async () => {
      const { groups, changes } = (await admin.query(query, { smartGroup, after })).preview
      assert.deepEqual([groups, changes.nodes.length], [[{ joining }], 100])
      after = changes.pageInfo.endCursor
    })
  return repeat(5, async () => {
    after = undefined
    return { first: await loadPage(), next: await loadPage() }
  })
}
