// Carries out the moves that a leader or an admin has asked for, as far as the brake allows.
import { partition } from 'es-toolkit'
import { applyBrakeToBulk } from '../brake/bulk-moves.ts'
import { dropHoldEntries, listHoldEntries } from '../brake/holds.ts'
import { moveMembers } from '../groups/members.ts'
import type { Change } from '../platform/change.ts'
import type { Group, GroupRequest } from '../platform/database/generated/client.ts'
import type { TranslatableText } from '../platform/message.ts'
import type { GroupAudit } from '../smart-groups/audit.ts'
import { getAuditedResults } from './eligibility.ts'

/** The reason key of a held move that approves a request. It is stored, so it must not change. */
export const REQUEST_KEY = 'request'

interface ManualMove {
  readonly group: Group
  readonly userId: number
  readonly joined: boolean
  readonly reason: TranslatableText
  readonly groupAudit: GroupAudit | undefined
}

/** Returns the moves, each with the id of its hold if it was not made. */
export async function applyManualMoves<Move extends ManualMove>(
  change: Change,
  cause: 'admin' | 'request',
  moves: readonly Move[],
  isDirect: boolean,
): Promise<(Move & { holdId?: number | undefined })[]> {
  const withResults = moves.map((move) => ({ ...move, results: getAuditedResults(move.groupAudit) }))
  // Whoever has asked to leave loses the group by their own act, which is never held.
  const [direct, weighed] = partition(
    withResults,
    ({ joined }) => isDirect || (cause === 'request' && !joined),
  )
  await moveMembers(change, cause, direct)

  const applied: (Move & { holdId?: number | undefined })[] = [...direct]
  for (const own of Map.groupBy(weighed, ({ group, joined }) => `${group.id} ${joined}`).values()) {
    const [first] = own
    if (!first) continue
    const reasonKeys = [`group:${first.group.id}`, ...(cause === 'request' ? [REQUEST_KEY] : [])]
    const { allowed, holdIds } = await applyBrakeToBulk(
      change,
      { kind: first.joined ? 'addition' : 'removal', target: `bulk:${first.group.id}` },
      own.map((move) => ({ ...move, reasonKeys })),
    )
    await moveMembers(change, cause, allowed)
    applied.push(...own.map((move) => ({ ...move, holdId: holdIds.get(move.userId) })))
  }
  return applied
}

/** Takes requests that were withdrawn or rejected out of the holds in which their approval waits. */
export async function dropHeldApprovals(change: Change, requests: readonly GroupRequest[]): Promise<void> {
  for (const [groupId, own] of Map.groupBy(requests, (request) => request.groupId)) {
    const userIds = own.map(({ userId }) => userId)
    const entries = await listHoldEntries(change, { target: `bulk:${groupId}` }, userIds)
    const approvals = entries.filter(({ reasonKeys }) => reasonKeys.includes(REQUEST_KEY))
    await dropHoldEntries(change, approvals, () => 'admin')
  }
}
