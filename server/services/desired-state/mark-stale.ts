import { chunk, partition } from 'es-toolkit'
import { UNDONE_BY_EDITS } from '../../brake/recent-moves.ts'
import { isEvaluationCause } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { isEvent, type EventType, type LoggedEvent } from '../../platform/events/catalogue.ts'
import { CHANGE_ORIGINS, isDirectOrigin } from '../../platform/events/origin.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { SERVICES_ACTOR } from '../accounts/rows.ts'
import { endClosingExemptions, hastenClosings } from '../closing/pending.ts'

export const STALE_ACCOUNT_READER = 'services'

/**
 * These events can end a user's access. They mark every account that they affect, including imported accounts. The deletion of a group or state
 * is not listed, because each of its members gets an event.
 */
export const ACCESS_EVENTS = [
  'user_updated',
  'user_deleted',
  'user_activated',
  'user_deactivated',
  'user_permissions_changed',
  'characters_changed',
  'main_character_changed',
  'state_changed',
  'membership_changed',
  'group_saved',
  'state_saved',
] satisfies EventType[]

/**
 * These events do not mark imported accounts. They seldom change the desired state, and an import can be followed
 * by thousands of them.
 */
const INDIRECT_EVENTS = [
  'email_changed',
  'identities_changed',
  'service_account_changed',
  'reserved_group_names_changed',
] satisfies EventType[]

const canEndAccess = (event: LoggedEvent) =>
  isEvent(event, 'user_updated')
    ? event.data.fields.some((field) => field === 'username' || field === 'isSuperuser')
    : isEvent(event, ...ACCESS_EVENTS)

/** Marks the active accounts that meet an SQL condition as stale, so that their desired state is computed again. */
export async function markAccountsStale(change: Change, condition: string, values: unknown[]): Promise<void> {
  await change.query(
    `UPDATE service_accounts SET is_stale = true WHERE phase = 'active' AND NOT is_stale AND (${condition})`,
    values,
  )
}

async function markAffectedAccounts(app: App, events: readonly LoggedEvent[]): Promise<void> {
  const [accessEvents, others] = partition(events, canEndAccess)
  const isAboutEveryone = others.some((event) => isEvent(event, 'reserved_group_names_changed'))
  for (const userIds of chunk(await listAffectedUserIds(app, events, isAboutEveryone), app.usersPerChange)) {
    const batch = new Set(userIds)
    const isInBatch = ({ userId }: LoggedEvent) => userId === null || batch.has(userId)
    const own = accessEvents.filter(isInBatch)
    const touchedIds = isAboutEveryone ? userIds : others.filter(isInBatch).map(({ userId }) => userId)
    await app.change(SERVICES_ACTOR, async (change) => {
      await endClosingExemptions(change, own)
      if (own.length > 0) await markWithOrigins(change, own, userIds)
      await hastenClosings(change, own)
      if (touchedIds.length > 0)
        await markAccountsStale(change, 'wanted IS NOT NULL AND user_id = ANY($1)', [touchedIds])
    })
  }
}

const getEditedIds = (event: LoggedEvent) => ({
  groupId: isEvent(event, 'group_saved') ? event.data.groupId : null,
  // An edit that only names a few characters affects only their owners, who have events of their own.
  stateId: isEvent(event, 'state_saved') && !isDirectOrigin(event.origin) ? event.data.stateId : null,
})

/** Lists the users with accounts whom some events affect. Whoever joins an edited group or state later has an event then. */
async function listAffectedUserIds(
  { db }: App,
  events: readonly LoggedEvent[],
  isAboutEveryone: boolean,
): Promise<number[]> {
  const edited = events.map(getEditedIds)
  const rows = await db.tuples<[userId: number]>(
    `SELECT DISTINCT user_id FROM service_accounts WHERE user_id IN (
       SELECT unnest($1::int[])
       UNION ALL SELECT user_id FROM memberships WHERE group_id = ANY($2)
       UNION ALL SELECT id FROM users WHERE state_id = ANY($3)
       UNION ALL SELECT id FROM users WHERE $4)
     ORDER BY user_id`,
    [
      events.flatMap(({ userId }) => userId ?? []),
      edited.flatMap(({ groupId }) => groupId ?? []),
      edited.flatMap(({ stateId }) => stateId ?? []),
      isAboutEveryone,
    ],
  )
  return rows.flat()
}

/**
 * Marks the accounts that these events affect as stale, and merges the events' origins into theirs. An edit is known
 * by its transaction, which PostgreSQL keeps in `xmin`. The moves of the engine and the batches of a large edit have
 * transactions of their own, so they could be from any edit.
 */
async function markWithOrigins(
  change: Change,
  events: readonly LoggedEvent[],
  userIds: readonly number[],
): Promise<void> {
  const rows = events.map((event) => ({
    id: event.id,
    ...getEditedIds(event),
    isFromEngine: isEvent(event, 'membership_changed') && isEvaluationCause(event.data.cause),
  }))
  await change.query(
    `WITH event AS (
       SELECT user_id, "groupId", "stateId", array_position($2::text[], origin) AS rank,
         CASE WHEN origin = ANY($3) THEN CASE WHEN "isFromEngine" OR is_batched THEN '' ELSE events.xmin::text END END AS edit_id
       FROM json_to_recordset($1) AS given(id bigint, "groupId" int, "stateId" int, "isFromEngine" boolean)
       JOIN events USING (id)
     ), affected AS (
       SELECT id, max(rank) AS rank, min(edit_id) AS first_edit, max(edit_id) AS last_edit FROM (
         SELECT user_id AS id, rank, edit_id FROM event
         UNION ALL SELECT m.user_id, rank, edit_id FROM event JOIN memberships m ON group_id = "groupId"
         UNION ALL SELECT id, rank, edit_id FROM event JOIN users ON state_id = "stateId"
       ) each_event WHERE id = ANY($4) GROUP BY id
     )
     UPDATE service_accounts SET is_stale = true,
       origin = CASE WHEN closes_at IS NULL THEN ($2::text[])[greatest(rank, array_position($2, origin))] ELSE origin END,
       edit_id = CASE
         WHEN first_edit IS NULL OR closes_at IS NOT NULL THEN edit_id
         WHEN first_edit = last_edit AND (origin = ANY($3)) IS NOT TRUE THEN nullif(first_edit, '')
       END
     FROM affected WHERE user_id = id AND phase = 'active'`,
    [JSON.stringify(rows), CHANGE_ORIGINS, UNDONE_BY_EDITS, userIds],
  )
}

/**
 * Marks the accounts that events may affect as stale. If a service's plugin is uninstalled, its accounts stay
 * marked until the plugin is installed again.
 */
export const staleAccountReader = (app: App): Reader => ({
  name: STALE_ACCOUNT_READER,
  types: [...ACCESS_EVENTS, ...INDIRECT_EVENTS],
  batchSize: 5000,
  handle: (events) => markAffectedAccounts(app, events),
})
