// Does a bulk mutation again for the people of its approved hold. This time the brake lets them pass.
import { chunk, partition } from 'es-toolkit'
import { deactivateUsers } from '../accounts/deactivate.ts'
import { dropHoldEntries, listHoldEntries } from '../brake/holds.ts'
import { getHoldSubject } from '../brake/subjects.ts'
import { addGroupMembers, removeGroupMembers } from '../group-requests/add-remove-member.ts'
import { approveRequestsOnce } from '../group-requests/decisions.ts'
import { GROUP_RULES_INCLUDE, hasActiveFilters } from '../group-requests/eligibility.ts'
import { changeWithFilterCheck, type LoadAudits } from '../group-requests/filter-check.ts'
import { REQUEST_KEY } from '../group-requests/manual-moves.ts'
import { systemActor, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Hold, HoldEntry } from '../platform/database/generated/client.ts'
import { isEvent } from '../platform/events/catalogue.ts'
import type { Reader } from '../platform/events/readers.ts'

type Entries = readonly Pick<HoldEntry, 'userId' | 'reasonKeys'>[]

const toUserIds = (entries: Entries) => entries.map(({ userId }) => userId)

async function needsFilters({ prisma }: Db, { groupId }: Hold): Promise<boolean> {
  const group = await prisma.group.findUnique({ where: { id: groupId ?? -1 }, include: GROUP_RULES_INCLUDE })
  return group !== null && hasActiveFilters(group)
}

/** The entries must all approve requests, or none of them. */
async function repeatAct(
  change: Change,
  loadAudits: LoadAudits,
  hold: Hold,
  entries: Entries,
): Promise<void> {
  const { groupId } = hold
  const targets = { ids: toUserIds(entries), isDirect: false }
  if (groupId === null) await deactivateUsers(change, targets)
  else if (hold.kind === 'removal') await removeGroupMembers(change, loadAudits, groupId, targets)
  else if (!entries[0]?.reasonKeys.includes(REQUEST_KEY))
    await addGroupMembers(change, loadAudits, groupId, targets)
  else {
    const where = { groupId, kind: 'join', userId: { in: targets.ids } } as const
    const requests = await change.prisma.groupRequest.findMany({ where })
    await approveRequestsOnce(change, loadAudits, { ...targets, ids: requests.map(({ id }) => id) })
  }

  // The approval of a move that was refused this time must not wait for a later occasion.
  const left = await listHoldEntries(change, getHoldSubject(hold), targets.ids)
  await dropHoldEntries(
    change,
    left.filter(({ holdId }) => holdId === hold.id),
    () => 'admin',
  )
}

const splitEntries = ({ usersPerChange }: App, entries: Entries): Entries[] =>
  partition(entries, ({ reasonKeys }) => reasonKeys.includes(REQUEST_KEY)).flatMap((part) =>
    chunk(part, usersPerChange),
  )

/** Makes the moves that need no filter. A forecast assumes that the filters have not changed their answers. */
export async function resumeBulkMoves(change: Change, hold: Hold, entries: Entries): Promise<void> {
  if (!change.rehearsal && (await needsFilters(change, hold)))
    return change.emit({ type: 'bulk_moves_approved', data: { holdId: String(hold.id) } })
  for (const part of splitEntries(change.app, entries))
    await repeatAct(change, async () => () => undefined, hold, part)
}

/**
 * Makes the moves in a smart group that this person has approved. The entries are read under the lock, so that each
 * move is made once, whether the request or `bulkApprovalReader` gets there first.
 */
export async function finishBulkMoves(
  app: App,
  { name, userId }: Pick<Actor, 'name' | 'userId'>,
  hold: Hold,
): Promise<void> {
  const where = { holdId: hold.id, status: 'approved', isActive: true, decidedBy: name } as const
  async function makeNextMoves(change: Change, loadAudits: LoadAudits): Promise<void> {
    const entries = await change.prisma.holdEntry.findMany({ where, orderBy: { userId: 'asc' } })
    const [part] = splitEntries(app, entries)
    if (part) await repeatAct(change, loadAudits, hold, part)
  }
  // The approval has been checked and saved. It must be finished even if its author loses their rights through it.
  const actor = { ...systemActor(name), userId }
  while (await app.db.prisma.holdEntry.count({ where }))
    await changeWithFilterCheck(app, actor, makeNextMoves)
}

/** Makes the approved moves if the request that approved them fails, or if its process ends. */
export const bulkApprovalReader = (app: App): Reader => ({
  name: 'bulk-approvals',
  types: ['bulk_moves_approved'],
  batchSize: 1,
  async handle([event]) {
    if (!event || !isEvent(event, 'bulk_moves_approved')) return
    const hold = await app.db.prisma.hold.findUnique({ where: { id: Number(event.data.holdId) } })
    if (hold) await finishBulkMoves(app, { name: event.actorName, userId: event.actorId }, hold)
  },
})
