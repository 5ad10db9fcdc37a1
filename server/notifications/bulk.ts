// Decides which notifications are bulk: those of one kind that reach many people from one cause.
import type { Db } from '../platform/database/client.ts'
import type { LoggedEvent } from '../platform/events/catalogue.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { addMilliseconds, MINUTE } from '../platform/time.ts'

/** An alert to all admins, or a warning to a small corporation, stays below this. */
const MAX_PEOPLE = 20
/** The changes of one run follow each other within this time. */
const MAX_GAP_MS = MINUTE
/** These limit how much of the log around some events is searched for others with the same cause. */
const SEARCHED_EVENTS = 5000
const SEARCHED_MS = 5 * MAX_GAP_MS

export interface NotifiedEvent {
  readonly id: number
  readonly userId: number
  readonly kind: string
  readonly origin: ChangeOrigin
  readonly actorName: string
  readonly transactionId: string
  readonly createdAt: Date
}

/**
 * An admin's act on named people is one change. Everything else may be spread over many changes, such as a sweep, a
 * large edit, a directory's sync and the live updates that follow them. These share no id, so their notifications
 * count as one run for as long as the same actor keeps sending the same kind.
 */
function groupByCause(events: readonly NotifiedEvent[]): NotifiedEvent[][] {
  const causes: NotifiedEvent[][] = []
  const latestByKey = new Map<string, NotifiedEvent[]>()
  for (const event of events) {
    const key = JSON.stringify([event.kind, event.actorName, event.origin === 'admin' && event.transactionId])
    const cause = latestByKey.get(key)
    const previous = cause?.at(-1)
    if (cause && previous && event.createdAt <= addMilliseconds(previous.createdAt, MAX_GAP_MS)) {
      cause.push(event)
    } else {
      const newCause = [event]
      causes.push(newCause)
      latestByKey.set(key, newCause)
    }
  }
  return causes
}

/** The events must be in the order of the log. What follows from a person's own act is never bulk. */
export const selectBulkEventIds = (events: readonly NotifiedEvent[]): number[] =>
  groupByCause(events.filter(({ origin }) => origin !== 'self')).flatMap((cause) =>
    new Set(cause.map(({ userId }) => userId)).size > MAX_PEOPLE ? cause.map(({ id }) => id) : [],
  )

/**
 * Returns the ids of the bulk notifications among these `notified` events and those around them. An earlier
 * notification can turn out to be bulk only now, when more of its run has followed.
 */
export async function findBulkEventIds(db: Db, events: readonly LoggedEvent[]): Promise<number[]> {
  const [first, last] = [events[0], events.at(-1)]
  if (!first || !last) return []
  return selectBulkEventIds(
    await db.query<NotifiedEvent>(
      `SELECT id::float8 AS id, user_id AS "userId", data->>'kind' AS kind,
         origin, actor_name AS "actorName", xmin::text AS "transactionId", created_at AS "createdAt"
       FROM events WHERE id BETWEEN $1 AND $2 AND type = 'notified' AND created_at >= $3 ORDER BY events.id`,
      [first.id - SEARCHED_EVENTS, last.id + SEARCHED_EVENTS, addMilliseconds(first.createdAt, -SEARCHED_MS)],
    ),
  )
}
