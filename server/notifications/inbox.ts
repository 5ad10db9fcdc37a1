import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { rowId } from '../platform/validation.ts'

/**
 * Matches the actor's own notifications, limited to `ids` if given. Not even a superuser can reach another user's
 * notifications.
 */
export const buildInboxFilter = (
  actor: Actor,
  ids?: readonly string[] | null,
): Prisma.NotificationWhereInput => ({
  userId: actor.userId ?? -1,
  id: ids ? { in: ids.map(rowId) } : undefined,
})

/** Returns how many of the notifications were unread. */
export async function markNotificationsRead(
  app: App,
  actor: Actor,
  ids?: readonly string[] | null,
): Promise<number> {
  const where = { ...buildInboxFilter(actor, ids), readAt: null }
  return (await app.db.prisma.notification.updateMany({ where, data: { readAt: app.now() } })).count
}

export async function deleteNotifications(app: App, actor: Actor, ids: readonly string[]): Promise<number> {
  return (await app.db.prisma.notification.deleteMany({ where: buildInboxFilter(actor, ids) })).count
}
