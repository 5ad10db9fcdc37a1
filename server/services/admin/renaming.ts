import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { isActive } from '../accounts/rows.ts'
import { withTasksDue } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { changeAccountsInBatches, resolveAccountSelection } from './manage.ts'

/** Turning it on queues the nicknames. As after a new template, untouched imported accounts wait for a drift check. */
export async function setServiceRenaming(
  app: App,
  actor: Actor,
  { serviceId, isEnabled }: { readonly serviceId: string; readonly isEnabled: boolean },
) {
  const selection = await resolveAccountSelection(app, actor, { serviceId, all: true })
  await app.change(actor, ({ prisma }) =>
    isEnabled
      ? prisma.disabledRenaming.deleteMany({ where: { serviceId } })
      : prisma.disabledRenaming.createMany({ data: { serviceId }, skipDuplicates: true }),
  )
  if (isEnabled) {
    await changeAccountsInBatches(selection, async (change, rows) => {
      const due = rows
        .filter((row) => isActive(row) && row.wanted)
        .map((row) => withTasksDue(selection.service, row, ['nickname'], change.now))
      await saveServiceAccounts(change, due)
      return due.length
    })
  }
  return app.db.prisma.service.findUniqueOrThrow({ where: { id: serviceId } })
}
