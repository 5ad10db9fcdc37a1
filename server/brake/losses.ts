// Weighs what a plugin takes from users. The plugin says what is due each time, so a hold stores nothing to replay.
import type { Change } from '../platform/change.ts'
import { readPluginMessage } from '../platform/plugins/read-message.ts'
import { rowId } from '../platform/validation.ts'
import { applyBrake } from './brake.ts'
import { dropHoldEntries, listHoldEntries } from './holds.ts'
import { callLoss, type LossKind } from './loss-kinds.ts'
import { recordMoves } from './recent-moves.ts'
import type { BrakeSubject, DueMove } from './subjects.ts'

/** The one reason key of a loss. A rejection therefore lasts until nothing is due for the user. */
const DUE_KEY = 'due'

async function listDueMoves(change: Change, loss: LossKind): Promise<DueMove[]> {
  const due = await callLoss(change.app, loss, async (context) =>
    [...(await loss.definition.listDue(context))].map(([userId, reason]): DueMove => ({
      userId: rowId(userId),
      origin: 'automatic',
      reasonKeys: [DUE_KEY],
      reason: readPluginMessage(reason, loss.plugin.id),
    })),
  )
  // A plugin may not have heard yet that a user has been deleted.
  const users = await change.tuples<[id: number]>('SELECT id FROM users WHERE id = ANY($1)', [
    due.map(({ userId }) => userId),
  ])
  const existingIds = new Set(users.flat())
  return due.filter(({ userId }) => existingIds.has(userId))
}

/** Applies or holds the losses that are due, for all users or for some, and ends the entries of those that are not. */
export async function applyLosses(
  change: Change,
  loss: LossKind,
  userIds?: readonly number[],
): Promise<void> {
  const subject: BrakeSubject = { kind: 'removal', target: `loss:${loss.id}` }
  const selected = userIds && new Set(userIds)
  const moves = (await listDueMoves(change, loss)).filter(({ userId }) => selected?.has(userId) ?? true)
  const dueIds = new Set(moves.map(({ userId }) => userId))
  const entries = await listHoldEntries(change, subject, userIds ?? 'everyone')
  await dropHoldEntries(
    change,
    entries.filter(({ userId }) => !dueIds.has(userId)),
    () => 'automatic',
  )

  const { allowed } = await applyBrake(change, subject, moves)
  for (const [origin, own] of Map.groupBy(allowed, (move) => move.origin)) {
    const ids = own.map(({ userId }) => String(userId))
    await callLoss(change.app, loss, (context) => loss.definition.apply(ids, context), origin)
  }
  await recordMoves(
    change,
    allowed.map(({ userId, record }) => ({ ...subject, userId, record })),
  )
}
