// A sync applies an answer some time after the backend gave it. This file tells whether a newer answer came meanwhile.
import { LOGIN_ACTION } from '../audit-log/logins.ts'
import type { Db } from '../platform/database/client.ts'
import { getBackendActor, type Backend } from './backends.ts'

/** A moment by the database's clock, with the newest entries of the event log and the audit log. */
export interface Moment {
  readonly time: string
  readonly eventId: string
  readonly auditEntryId: string
}

export async function readMoment(db: Db): Promise<Moment> {
  const [moment] = await db.query<Moment>(
    `SELECT clock_timestamp()::text AS time, (SELECT coalesce(max(id), 0) FROM events) AS "eventId",
       (SELECT coalesce(max(id), 0) FROM audit_log) AS "auditEntryId"`,
  )
  if (!moment) throw new Error('The database did not tell the time')
  return moment
}

/** Leaves a trace of answers that may change nothing. A login needs no such write, because the audit log has it. */
export async function recordAnswers(
  db: Db,
  backend: Backend,
  userIds: readonly number[],
  askedAt: Moment,
): Promise<void> {
  await db.query(
    'UPDATE identities SET asked_at = greatest(asked_at, $3) WHERE backend_id = $1 AND user_id = ANY($2)',
    [backend.id, userIds, askedAt.time],
  )
}

/** Tells whether the backend has said something about a user since a moment, at a login or when it was asked. */
export async function hasNewerAnswer(
  db: Db,
  backend: Backend,
  userId: number,
  since: Moment,
): Promise<boolean> {
  const rows = await db.query(
    `SELECT FROM events WHERE id > $1 AND user_id = $3 AND actor_name = $4 AND type <> 'notified'
     UNION ALL SELECT FROM audit_log WHERE id > $2 AND actor_id = $3 AND backend_id = $5 AND action = $6
     UNION ALL SELECT FROM identities WHERE user_id = $3 AND backend_id = $5 AND asked_at > $7 LIMIT 1`,
    [
      since.eventId,
      since.auditEntryId,
      userId,
      getBackendActor(backend).name,
      backend.id,
      LOGIN_ACTION,
      since.time,
    ],
  )
  return rows.length > 0
}
