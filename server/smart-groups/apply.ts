import { moveMembers, type Cause } from '../groups/membership.ts'
import type { Change } from '../platform/change.ts'
import { RULE_EVENTS } from '../platform/events/catalogue.ts'
import type { Decision } from './decide.ts'

/**
 * Filters run outside any transaction, so that a slow one holds nobody up. Whatever could outdate their
 * results leaves an event, and this finds those. While a change has its turn, no more can appear.
 */
export async function changedSince(
  change: Change,
  asOf: { rules: number; facts: number },
  userIds: readonly number[],
): Promise<{ rules: boolean; userIds: Set<number> }> {
  const rows = await change.tuples<[userId: number | null]>(
    `SELECT DISTINCT user_id FROM events WHERE id > $1 AND (type = ANY($2) OR (id > $3 AND user_id = ANY($4)))`,
    [Math.min(asOf.rules, asOf.facts), RULE_EVENTS, asOf.facts, userIds],
  )
  return { rules: rows.some(([id]) => id === null), userIds: new Set(rows.flatMap(([id]) => id ?? [])) }
}

/** Carries out decisions that are known to be current. */
export async function applyDecisions(
  change: Change,
  cause: Cause,
  decisions: readonly Decision[],
): Promise<void> {
  const moves = decisions
    .filter(({ action }) => action !== 'keep')
    .map(({ rule, userId, action, reason, results }) => ({
      group: rule,
      userId,
      joined: action === 'add',
      reason,
      results,
    }))
  await moveMembers(change, cause, moves)
  await startGraces(change, decisions)
  await cancelGraces(change, decisions)
}

async function startGraces(change: Change, decisions: readonly Decision[]): Promise<void> {
  const data = decisions.flatMap(({ rule, userId, gracesStarted }) =>
    gracesStarted.map((grace) => ({ ...grace, groupId: rule.id, userId })),
  )
  if (data.length === 0) return
  await change.prisma.gracePeriod.createMany({ data })
  for (const { groupId, userId, filterId, expiresAt } of data) {
    change.emit({
      type: 'grace_started',
      userId,
      data: { groupId: String(groupId), filterId: String(filterId), expiresAt: expiresAt.toISOString() },
    })
  }
}

async function cancelGraces(change: Change, decisions: readonly Decision[]): Promise<void> {
  const keys = decisions.flatMap(({ rule, userId, gracesCancelled }) =>
    gracesCancelled.map((filterId) => ({ groupId: rule.id, userId, filterId })),
  )
  if (keys.length === 0) return
  await change.query(
    `DELETE FROM grace_periods USING json_to_recordset($1) AS key("groupId" int, "userId" int, "filterId" int)
     WHERE (user_id, group_id, filter_id) = ("userId", "groupId", "filterId")`,
    [JSON.stringify(keys)],
  )
  for (const { groupId, userId, filterId } of keys) {
    change.emit({
      type: 'grace_cancelled',
      userId,
      data: { groupId: String(groupId), filterId: String(filterId) },
    })
  }
}
