// Tells the superusers about a problem of the installation once, however often and by whichever server it is found.
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { notify, type NewNotification } from './notify.ts'

/** Notifies the superusers, unless they have been notified of this kind of problem since it began. */
export async function raiseAlert(
  app: App,
  alert: Pick<NewNotification, 'kind' | 'title' | 'message'>,
): Promise<void> {
  const { kind } = alert
  if (await app.db.prisma.alert.findUnique({ where: { kind } })) return
  const superusers = { where: { isSuperuser: true, isActive: true }, select: { id: true } }
  // A new installation has nobody to tell yet, so the alert waits for the next check.
  if (!(await app.db.prisma.user.findFirst(superusers))) return

  await app.change(MUSTER_ACTOR, async (change) => {
    const { count } = await change.prisma.alert.createMany({ data: { kind }, skipDuplicates: true })
    if (count === 0) return
    const users = await change.prisma.user.findMany(superusers)
    await notify(
      change,
      users.map(({ id }) => ({ ...alert, userId: id })),
    )
  })
}

/** Notes that a problem has ended, so that the superusers are notified if it comes back. */
export async function clearAlert({ db }: App, kind: string): Promise<void> {
  await db.prisma.alert.deleteMany({ where: { kind } })
}
