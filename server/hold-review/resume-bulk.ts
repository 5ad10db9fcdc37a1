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
  if (!change.rehearsal && (await needsFilters(change, hold))) return
  for (const part of splitEntries(change.app, entries))
    await repeatAct(change, async () => () => undefined, hold, part)
}

/** Makes the moves in a smart group. If the process ends first, the same bulk mutation passes when it is sent again. */
export async function finishBulkMoves(
  app: App,
  { name, userId }: Actor,
  hold: Hold,
  entries: Entries,
): Promise<void> {
  if (!(await needsFilters(app.db, hold))) return
  // The approval has been checked and saved. It must be finished even if its author loses their rights through it.
  const actor = { ...systemActor(name), userId }
  for (const part of splitEntries(app, entries))
    await changeWithFilterCheck(app, actor, (change, loadAudits) => repeatAct(change, loadAudits, hold, part))
}
