import { closeFinishedHolds } from '../brake/holds.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Hold } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { rowId } from '../platform/validation.ts'
import { assertCanDecideHold, visibleHolds, type HoldDecision } from './authority.ts'
import { finishResumedMoves, resumeMoves, type ResumedMoves } from './resume.ts'

export interface HoldSelection {
  readonly id: string
  /** By default the decision is for everybody who waits. */
  readonly userIds?: readonly string[] | null | undefined
}

/** Records an approval, and makes those of its moves that need neither a filter nor an outside system. */
export async function startApproval(change: Change, selection: HoldSelection): Promise<ResumedMoves> {
  const resumed = await decideHold(change, selection, 'approved')
  await resumeMoves(change, resumed)
  return resumed
}

/** Checks again whether the held moves are due, and makes those that are. A rejected move can still be approved. */
export async function approveHold(app: App, actor: Actor, selection: HoldSelection): Promise<Hold> {
  const resumed = await app.change(actor, (change) => startApproval(change, selection))
  await finishResumedMoves(app, actor, resumed)
  return (await app.db.prisma.hold.findUnique({ where: { id: resumed.hold.id } })) ?? notFound('hold')
}

/** Leaves the people as they are. Each is exempt from the present reasons, until those have stopped applying once. */
export const rejectHold = (app: App, actor: Actor, selection: HoldSelection): Promise<Hold> =>
  app.change(actor, async (change) => (await decideHold(change, selection, 'rejected')).hold)

async function decideHold(
  change: Change,
  selection: HoldSelection,
  status: HoldDecision,
): Promise<ResumedMoves> {
  const { prisma, actor } = change
  const id = rowId(selection.id)
  const hold = (await prisma.hold.findFirst({ where: { id, ...visibleHolds(actor) } })) ?? notFound('hold')
  const active = await prisma.holdEntry.findMany({ where: { holdId: id, isActive: true } })
  const named = selection.userIds && new Set(selection.userIds.map(rowId))
  const chosen = active.filter(({ userId }) => named?.has(userId) ?? true)
  await assertCanDecideHold(change, hold, chosen, status)

  if (named?.size === 0) refuse('invalid', 'Name at least one user, or leave "userIds" out.', 'userIds')
  if (named && hold.kind === 'grant') {
    refuse('invalid', 'A permission is granted to all members or to none, so leave "userIds" out.', 'userIds')
  }
  const canOverrule = status === 'approved' && (named || hold.status === 'rejected')
  // A named user may have dropped out of the hold since the admin looked, and is then skipped.
  const entries = chosen.filter(
    (entry) => entry.status === 'waiting' || (canOverrule && entry.status === 'rejected'),
  )
  if (entries.length === 0) {
    if (named && hold.status === 'open')
      refuse('not_held', 'None of these users waits in this hold.', 'userIds')
    refuse('hold_closed', `This hold is ${hold.status} already.`, 'id')
  }

  const userIds = entries.map(({ userId }) => userId)
  await prisma.holdEntry.updateMany({
    where: { holdId: id, userId: { in: userIds } },
    // A grant is due only when somebody saves it, so a rejected grant leaves nothing to be exempt from.
    data: { status, decidedBy: actor.name, isActive: hold.kind !== 'grant' || status === 'approved' },
  })
  await prisma.hold.update({ where: { id }, data: { status: 'open', decidedBy: actor.name } })
  await closeFinishedHolds(change)
  return { hold: await prisma.hold.findUniqueOrThrow({ where: { id } }), entries }
}
