import type { Actor } from '../access/actor.ts'
import type { Db } from '../database/client.ts'
import { toStorableJson } from '../database/json.ts'
import type { LoggedEvent, NewEvent } from './catalogue.ts'
import { getDefaultOrigin } from './origin.ts'

export const EVENT_CHANNEL = 'muster_events'

/** The caller must keep the lock on changes until it commits, so that events commit in the order of their ids. */
export async function appendEvents(
  tx: Db,
  events: readonly NewEvent[],
  actor: Actor,
  now: Date,
): Promise<void> {
  if (events.length === 0) return
  const rows = events.map((event) => ({
    ...event,
    origin: event.origin ?? getDefaultOrigin(actor, event.userId),
  }))
  await tx.prepared.query(
    `WITH appended AS (
       INSERT INTO events (type, user_id, data, origin, is_batched, actor_id, actor_name, created_at)
       SELECT type, "userId", data, origin, "isBatched" IS TRUE, $2, $3, $4
       FROM json_to_recordset($1) AS event(type text, "userId" int, data json, origin text, "isBatched" boolean)
     )
     SELECT pg_notify('${EVENT_CHANNEL}', '')`,
    [toStorableJson(rows), actor.userId, actor.name, now],
  )
}

export const LATEST_EVENT_ID_SQL = 'SELECT coalesce(max(id), 0)::float8 FROM events'

/** Returns the id of the newest event. Every change that commits later has events with greater ids. */
export async function latestEventId(db: Db): Promise<number> {
  const [row] = await db.prepared.tuples<[number]>(LATEST_EVENT_ID_SQL)
  return row?.[0] ?? 0
}

export async function hasEvent(db: Db, id: number): Promise<boolean> {
  return (await db.query('SELECT FROM events WHERE id = $1', [id])).length > 0
}

export interface EventFilter {
  readonly types?: readonly string[] | undefined
  /** Only the events about this user. */
  readonly userId?: number | undefined
}

/** Reads the matching events with ids in `(after, through]`, oldest first. */
export function readEvents(
  db: Db,
  range: { after: number; through?: number; limit: number },
  { types, userId }: EventFilter = {},
): Promise<LoggedEvent[]> {
  return db.query<LoggedEvent>(
    `SELECT id::float8 AS id, type, user_id AS "userId", data, origin,
       actor_id AS "actorId", actor_name AS "actorName", created_at AS "createdAt"
     FROM events
     WHERE id > $1 AND id <= $2 AND ($3::text[] IS NULL OR type = ANY($3)) AND ($4::int IS NULL OR user_id = $4)
     ORDER BY events.id LIMIT $5`,
    [range.after, range.through ?? Number.MAX_SAFE_INTEGER, types, userId, range.limit],
  )
}
