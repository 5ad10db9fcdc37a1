import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Hold, Prisma } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { getNextRetryTime, deferWork, createWork } from '../smart-groups/engine/backlog-queue.ts'
import { reconcile } from '../smart-groups/engine/reconcile.ts'
import { assertEnabled } from '../smart-groups/triggers/run.ts'
import { assignStates, getAffectedStateIds } from '../states/assign.ts'

/** Selects the holds that an actor may see. A hold shows who fails what, so it is only for auditors. */
export function visibleHolds(actor: Actor): Prisma.HoldWhereInput {
  const ofAnyGroup = can(actor, ...AUDIT_EVERYONE) ? [{ groupId: { not: null } }] : []
  const ofAnyState = can(actor, 'states.manage') ? [{ stateId: { not: null } }] : []
  return { OR: [{ groupId: { in: [...actor.ledGroupIds] } }, ...ofAnyGroup, ...ofAnyState] }
}

/**
 * Evaluates the held users again, and removes the users who still fail. A rejected hold can still be
 * approved.
 */
export async function approveHold(app: App, actor: Actor, id: number): Promise<Hold> {
  const work = await app.change(actor, async (change) => {
    const { groupId } = await decideHold(change, id, 'approved')
    const removals = await change.prisma.heldRemoval.findMany({
      where: { holdId: id },
      select: { userId: true },
    })
    const userIds = removals.map(({ userId }) => userId)
    if (groupId === null) {
      const moves = await assignStates(change, userIds, 'automatic')
      await assertAuthorityOver(change, { stateIds: getAffectedStateIds(moves) })
      return createWork([])
    }
    const { isEnabled, group } = await change.prisma.smartGroup.findUniqueOrThrow({
      where: { groupId },
      include: { group: true },
    })
    assertEnabled({ isEnabled, name: group.name })
    const heldWork = createWork([[groupId, userIds]])
    // The backlog makes the removals if this process ends before it has reconciled them below.
    await deferWork(change, heldWork, 'retry', getNextRetryTime(change.now))
    return heldWork
  })
  const [awaitedGroupId] = work.keys()
  await reconcile(app, work, { actor, cause: 'hold_approved', awaitedGroupId })
  return (await app.db.prisma.hold.findUnique({ where: { id } })) ?? notFound('hold')
}

/** Keeps the held users. Each user is exempt from what they fail now, until they have passed it again. */
export const rejectHold = (app: App, actor: Actor, id: number): Promise<Hold> =>
  app.change(actor, (change) => decideHold(change, id, 'rejected'))

async function decideHold(change: Change, id: number, status: 'approved' | 'rejected') {
  const { prisma, actor, now } = change
  const hold = (await prisma.hold.findFirst({ where: { id, ...visibleHolds(actor) } })) ?? notFound('hold')
  await assertCanDecide(change, hold, status)
  if (status === 'rejected') await assertActorIsNotHeld(change, id)
  if (hold.status !== 'open' && !(hold.status === 'rejected' && status === 'approved')) {
    refuse('hold_closed', `This hold is ${hold.status} already.`, 'id')
  }
  return prisma.hold.update({ where: { id }, data: { status, closedAt: now, decidedBy: actor.name } })
}

/**
 * Approving needs the authority to remove members. Rejecting keeps members in, so it needs the authority to
 * add them.
 */
async function assertCanDecide(change: Change, { groupId, stateId }: Hold, status: 'approved' | 'rejected') {
  if (stateId !== null) await assertAuthorityOver(change, { stateIds: [stateId] })
  if (groupId === null) return
  const isLeader = change.actor.ledGroupIds.has(groupId)
  if (!isLeader && !can(change.actor, 'smart_groups.manage')) {
    beyondAuthority("Only the group's leaders and those who manage smart groups decide about its holds.")
  }
  if (!isLeader || status === 'rejected') await assertAuthorityOver(change, { groupIds: [groupId] })
}

/** Without this check, a leader whose corporation has left could keep the whole corporation in for ever. */
async function assertActorIsNotHeld({ prisma, actor }: Change, holdId: number): Promise<void> {
  if (actor.isSuperuser || actor.userId === null) return
  if (await prisma.heldRemoval.findFirst({ where: { holdId, userId: actor.userId } })) {
    beyondAuthority('Your own removal is among those held, so somebody else must reject them.')
  }
}
