import type { App } from '../platform/app.ts'

export interface ReaderFailure {
  readonly eventId: string
  readonly eventType: string
  readonly attempts: number
  readonly message: string
  readonly since: Date
}

export interface ReaderStatus {
  readonly name: string
  readonly lagEvents: number
  readonly lagSeconds: number
  readonly failure: ReaderFailure | null
}

type StatusRow = Omit<ReaderStatus, 'failure'> & (ReaderFailure | { eventId: null })

/** Lists the installed readers. It subtracts event ids instead of counting rows, so a long lag costs no more. */
export async function listReaderStatuses({ db, now, readerNames }: App): Promise<ReaderStatus[]> {
  const rows = await db.query<StatusRow>(
    `SELECT reader AS name, greatest((SELECT max(id) FROM events) - position, 0)::float8 AS "lagEvents",
       greatest(extract(epoch FROM $1 - (
         SELECT created_at FROM events WHERE id > position ORDER BY id LIMIT 1)), 0)::float8 AS "lagSeconds",
       failed.id::text AS "eventId", failed.type AS "eventType", failure_attempts AS attempts,
       failure_message AS message, failing_since AS since
     FROM event_cursors LEFT JOIN events failed ON failed.id = failed_event_id
     WHERE reader = ANY($2) ORDER BY reader`,
    [now(), readerNames],
  )
  return rows.map(({ name, lagEvents, lagSeconds, ...failure }) => ({
    name,
    lagEvents,
    lagSeconds,
    failure: failure.eventId === null ? null : failure,
  }))
}
