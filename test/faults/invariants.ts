// Each check returns what is wrong, so that the test can also show that it notices.
import { isEqual, union, xor } from 'es-toolkit'
import type { Client } from '../support/client.ts'
import { execute } from '../support/postgres.ts'
import type { Subscriber } from './subscriber.ts'

/** Where the members of a smart group differ from what its audit, a fresh evaluation, finds. */
export async function findWrongMemberships(admin: Client): Promise<string[]> {
  const wrong: string[] = []
  for (const { id, name } of (await admin.query('{ smartGroups { id name } }')).smartGroups) {
    for (let after = null, hasMore = true; hasMore;) {
      const { smartGroup } = await admin.query(
        `query ($id: ID!, $after: String) { smartGroup(id: $id) { audit(of: EVERYONE, first: 100, after: $after) {
           nodes { user { username } isMember outcome barrier } pageInfo { endCursor hasNextPage } } } }`,
        { id, after },
      )
      for (const { user, isMember, outcome, barrier } of smartGroup.audit.nodes) {
        if (isMember !== (outcome === 'PASS' && !barrier)) wrong.push(`${user.username} in ${name}`)
      }
      ;({ endCursor: after, hasNextPage: hasMore } = smartGroup.audit.pageInfo)
    }
  }
  return wrong
}

/** Where the service differs from the users' state and groups. Muster's record of what it has sent is not asked. */
export async function findWrongAccounts(
  databaseUrl: string,
  groupsByUsername: Map<string, string[]>,
): Promise<string[]> {
  const rows = await execute(
    databaseUrl,
    `SELECT users.username, states.name = 'Insider' AS "hasAccess", states.name || ARRAY(
       SELECT name FROM memberships JOIN groups ON groups.id = group_id WHERE user_id = users.id) AS groups
     FROM service_accounts JOIN users ON users.id = user_id JOIN states ON states.id = state_id`,
  )
  const wanted = new Map<string, string[]>(
    rows.map((row) => [row.username, row.hasAccess ? row.groups : ['no access']]),
  )
  return union([...wanted.keys()], [...groupsByUsername.keys()])
    .filter((name) => !isEqual(wanted.get(name)?.toSorted(), groupsByUsername.get(name)?.toSorted()))
    .map(
      (name) =>
        `${name} has ${groupsByUsername.get(name)?.join() ?? 'no account'}, not ${wanted.get(name)?.join() ?? 'none'}`,
    )
}

/** Where what a subscriber has seen differs from the log, or does not add up to the memberships that there are. */
export async function findWrongEvents(
  databaseUrl: string,
  { seen }: Pick<Subscriber, 'seen'>,
): Promise<string[]> {
  const logged = await execute(
    databaseUrl,
    `SELECT id FROM events WHERE type = 'membership_changed' ORDER BY id`,
  )
  const at = logged.findIndex(({ id }, index) => id !== seen[index]?.cursor)
  if (at >= 0) return [`event ${logged[at].id} was due, and ${seen[at]?.cursor ?? 'none'} came`]
  if (seen.length > logged.length) return [`event ${seen[logged.length].cursor} is one too many`]

  const replayed = new Set<string>()
  for (const { joined, user, group } of seen) replayed[joined ? 'add' : 'delete'](`${user.id} in ${group.id}`)
  const stored = await execute(
    databaseUrl,
    `SELECT user_id || ' in ' || group_id AS membership FROM memberships`,
  )
  return xor(
    [...replayed],
    stored.map(({ membership }) => membership),
  ).map((membership) => `no event accounts for ${membership}`)
}
