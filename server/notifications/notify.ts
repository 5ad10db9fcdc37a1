import type { Change } from '../platform/change.ts'
import { toStorableJson } from '../platform/database/json.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'

export interface NewNotification {
  readonly userId: number
  /**
   * The kind is in lower snake case. It must never change, because clients use it to choose an icon or a
   * translation.
   */
  readonly kind: string
  readonly title: string
  readonly message: string
  readonly groupId?: number
  /** What set it off. By default it is the actor's act on this user. bulk.ts reads this. */
  readonly origin?: ChangeOrigin | undefined
}

/**
 * Adds notifications to users' inboxes if the change commits. It uses one statement for any number of
 * notifications.
 */
export async function notify(change: Change, notifications: readonly NewNotification[]): Promise<void> {
  if (notifications.length === 0) return
  const rows = await change.prepared.tuples<
    [id: string, userId: number, kind: string, title: string, message: string, groupId: string | null]
  >(
    `INSERT INTO notifications (user_id, kind, title, message, group_id, created_at)
     SELECT *, $2 FROM json_to_recordset($1) AS notice("userId" int, kind text, title text, message text, "groupId" int)
     RETURNING id::text, user_id, kind, title, message, group_id::text`,
    [toStorableJson(notifications), change.now],
  )
  // The rows come back in the order in which they were given.
  for (const [index, [notificationId, userId, kind, title, message, groupId]] of rows.entries()) {
    const data = { notificationId, kind, title, message, groupId }
    change.emit({ type: 'notified', userId, data, origin: notifications[index]?.origin })
  }
}
