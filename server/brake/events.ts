import type { Change } from '../platform/change.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import type { HoldAction } from '../platform/events/actions.ts'
import { loadHoldTargetName } from './announce.ts'

/**
 * Emits one event for each of some holds, however many people are in it. Pass `deleted` just before their group or
 * state is deleted, and they are reported as lapsed.
 */
export async function emitHoldEvents(
  change: Change,
  action: HoldAction | 'deleted',
  where: Prisma.HoldWhereInput,
): Promise<void> {
  if (change.rehearsal) return
  const { app, prisma } = change
  for (const hold of await prisma.hold.findMany({ where, orderBy: { id: 'asc' } })) {
    const { id, kind, target, groupId, status } = hold
    change.emit({
      type: 'hold_changed',
      data: {
        ...(action === 'deleted' ? { action: 'closed', status: 'lapsed' } : { action, status }),
        holdId: String(id),
        kind,
        target,
        name: await loadHoldTargetName(app, change, hold),
        groupId: groupId === null ? null : String(groupId),
        isSmartGroup: groupId !== null && (await prisma.smartGroup.count({ where: { groupId } })) > 0,
      },
    })
  }
}
