import { closeFinishedHolds } from '../brake/holds.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { applyInBatches, type BatchedWork } from '../platform/batched-work.ts'
import type { Change } from '../platform/change.ts'
import type { Hold } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { rowId } from '../platform/validation.ts'
import { assertCanDecideHold, visibleHolds, type HoldDecision } from './authority.ts'
import {
  assertCanResume,
  finishResumedMoves,
  listActiveEntries,
  RESUMED_ENTRY_COLUMNS,
  resumeMoves,
  type ResumedEntry,
  type ResumedMoves,
} from './resume.ts'

export interface HoldSelection {
  readonly id: string
  /** By default the decision is for everybody who waits. */
  readonly userIds?: readonly string[] | null | undefined
}

/** Checks again whether the held moves are due, and makes those that are. A rejected move can still be approved. */
export async function approveHold(app: App, actor: Actor, selection: HoldSelection): Promise<Hold> {
  const resumed = await app.change(actor, (change) => decideHold(change, selection, 'approved'))
  await finishResumedMoves(app, actor, resumed)
  return reloadHold(app, resumed.hold)
}

/** Leaves the people as they are. Each is exempt from the present reasons, until those have stopped applying once. */
export const rejectHold = (app: App, actor: Actor, selection: HoldSelection): Promise<Hold> =>
  app
    .change(actor, (change) => decideHold(change, selection, 'rejected'))
    .then(({ hold }) => reloadHold(app, hold))

const reloadHold = async ({ db }: App, { id }: Hold): Promise<Hold> =>
  (await db.prisma.hold.findUnique({ where: { id } })) ?? notFound('hold')

export const holdDecisionWork: BatchedWork<{ holdId: number; status: HoldDecision; canOverrule: boolean }> = {
  kind: 'hold-decision',
  async apply(change, { holdId, status, canOverrule }, userIds) {
    const { prisma, actor } = change
    const hold = await prisma.hold.findUnique({ where: { id: holdId } })
    if (!hold) return
    // A grant is due only when somebody saves it, so a rejected grant leaves nothing to be exempt from.
    const staysActive = hold.kind !== 'grant' || status === 'approved'
    const entries = await change.query<ResumedEntry>(
      `UPDATE hold_entries SET status = $3, decided_by = $4, is_active = $5
       WHERE hold_id = $1 AND user_id = ANY($2) AND is_active AND (status = 'waiting' OR $6 AND status = 'rejected')
       RETURNING ${RESUMED_ENTRY_COLUMNS}`,
      [holdId, userIds, status, actor.name, staysActive, canOverrule],
    )
    await prisma.hold.update({ where: { id: holdId }, data: { status: 'open', decidedBy: actor.name } })
    await closeFinishedHolds(change, [holdId])
    if (status === 'approved' && entries.length > 0) await resumeMoves(change, { hold, entries })
  },
}

/** Records a decision. An approval also makes those of its moves that need neither a filter nor an outside system. */
export async function decideHold(
  change: Change,
  selection: HoldSelection,
  status: HoldDecision,
): Promise<ResumedMoves> {
  const { prisma, actor } = change
  const id = rowId(selection.id)
  const hold = (await prisma.hold.findFirst({ where: { id, ...visibleHolds(actor) } })) ?? notFound('hold')
  const active = await listActiveEntries(change, id)
  const named = selection.userIds && new Set(selection.userIds.map(rowId))
  const chosen = active.filter(({ userId }) => named?.has(userId) ?? true)
  await assertCanDecideHold(change, hold, chosen, status)

  if (named?.size === 0) refuse('invalid', 'Name at least one user, or leave "userIds" out.', 'userIds')
  if (named && hold.kind === 'grant') {
    refuse('invalid', 'A permission is granted to all members or to none, so leave "userIds" out.', 'userIds')
  }
  const canOverrule = status === 'approved' && (Boolean(named) || hold.status === 'rejected')
  // A named user may have dropped out of the hold since the admin looked, and is then skipped.
  const entries = chosen.filter(
    (entry) => entry.status === 'waiting' || (canOverrule && entry.status === 'rejected'),
  )
  if (entries.length === 0) {
    if (named && hold.status === 'open')
      refuse('not_held', 'None of these users waits in this hold.', 'userIds')
    refuse('hold_closed', `This hold is ${hold.status} already.`, 'id')
  }

  if (status === 'approved') await assertCanResume(change, { hold, entries })
  const userIds = entries.map(({ userId }) => userId)
  await applyInBatches(change, holdDecisionWork, { holdId: id, status, canOverrule }, () => ({ userIds }))
  return { hold, entries }
}
