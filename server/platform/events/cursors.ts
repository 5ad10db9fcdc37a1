// Each durable reader's row: how far it has come, and the event on which it fails now, if any.
import type { App } from '../app.ts'
import type { Db } from '../database/client.ts'
import { errorMessage } from '../errors.ts'

const MAX_MESSAGE_LENGTH = 1000

const NO_FAILURE = `failed_event_id = NULL, failure_attempts = 0, failure_message = NULL, failing_since = NULL,
  is_failure_announced = false`

export interface ReaderCursor {
  readonly position: number
  readonly failedEventId?: number | undefined
}

export async function loadReaderCursor({ prisma }: Db, reader: string): Promise<ReaderCursor> {
  const { position, failedEventId } = await prisma.eventCursor.findUniqueOrThrow({ where: { reader } })
  return { position: Number(position), failedEventId: failedEventId ? Number(failedEventId) : undefined }
}

interface CursorMove {
  readonly reader: string
  readonly position: number
  /** False if the reader has only passed over events of other types. */
  readonly hasHandled: boolean
}

/**
 * Every change wakes all readers, and most have nothing to handle. So the readers that move at the same moment share one
 * statement. It does not wait for the disk unless one of them has handled events, because passing over events again
 * after a crash does no harm. It is not put off, because the engine tells from the cursors which events are unhandled.
 */
export const saveReaderPosition = (db: Db, move: CursorMove): Promise<void> => db.load(saveMoves, move)

async function saveMoves(moves: readonly CursorMove[], db: Db): Promise<void[]> {
  await db.prepared.query(
    `WITH moved AS (
       UPDATE event_cursors SET position = move.position, ${NO_FAILURE}
       FROM json_to_recordset($1) AS move(reader text, position bigint)
       WHERE event_cursors.reader = move.reader AND event_cursors.position < move.position
     )
     SELECT set_config('synchronous_commit', 'off', true) WHERE NOT $2`,
    [JSON.stringify(moves), moves.some(({ hasHandled }) => hasHandled)],
  )
  return moves.map(() => undefined)
}

/** Stores a failed attempt at an event. Returns false, and stores nothing, if the cursor is past the event already. */
export async function recordReaderFailure(
  { db, now }: App,
  reader: string,
  eventId: number,
  error: unknown,
): Promise<boolean> {
  const message = errorMessage(error).slice(0, MAX_MESSAGE_LENGTH).toWellFormed().replaceAll('\0', '')
  const updated = await db.query(
    `UPDATE event_cursors SET failed_event_id = $2, failure_message = $3,
       failure_attempts = CASE WHEN failed_event_id = $2 THEN failure_attempts + 1 ELSE 1 END,
       failing_since = CASE WHEN failed_event_id = $2 THEN failing_since ELSE $4 END,
       is_failure_announced = is_failure_announced AND failed_event_id = $2
     WHERE reader = $1 AND position < $2 RETURNING reader`,
    [reader, eventId, message, now()],
  )
  return updated.length > 0
}

/** Moves a reader past an event. Returns false, and changes nothing, unless the reader fails on that event now. */
export async function passFailedEvent(db: Db, reader: string, eventId: string): Promise<boolean> {
  const updated = await db.query(
    `UPDATE event_cursors SET position = failed_event_id, ${NO_FAILURE}
     WHERE reader = $1 AND failed_event_id = $2 AND position < $2 RETURNING reader`,
    [reader, /^\d{1,18}$/.test(eventId) ? eventId : null],
  )
  return updated.length > 0
}
