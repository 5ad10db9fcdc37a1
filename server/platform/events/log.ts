import type { Actor } from '../access/actor.ts'
import type { Db } from '../database/client.ts'
import { storableJson } from '../database/json.ts'
import type { NewEvent } from './catalogue.ts'

export const EVENT_CHANNEL = 'muster_events'

/** The caller holds the lock on changes until it commits, so events commit in the order of their ids. */
export async function appendEvents(
  tx: Db,
  events: readonly NewEvent[],
  actor: Actor,
  now: Date,
): Promise<void> {
  if (events.length === 0) return
  await tx.query(
    `WITH appended AS (
       INSERT INTO events (type, user_id, data, actor_id, actor_name, created_at)
       SELECT type, "userId", data, $2, $3, $4
       FROM json_to_recordset($1) AS event(type text, "userId" int, data json)
     )
     SELECT pg_notify('${EVENT_CHANNEL}', '')`,
    [storableJson(events), actor.userId, actor.name, now],
  )
}

/** The id of the newest event. Every change that commits later has events with greater ids. */
export async function latestEventId(db: Db): Promise<number> {
  const [row] = await db.tuples<[string | null]>('SELECT max(id) FROM events')
  return Number(row?.[0] ?? 0)
}
