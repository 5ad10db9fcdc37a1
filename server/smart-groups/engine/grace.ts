import type { EvaluationCause } from '../../groups/members.ts'
import { notify, type Notice } from '../../notifications/notify.ts'
import type { Change } from '../../platform/change.ts'
import { describeResults, type Decision } from './decide.ts'

export async function startGraces(change: Change, decisions: readonly Decision[]): Promise<void> {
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
  await notify(
    change,
    decisions
      .filter(({ rule, gracesStarted }) => rule.notifyOnGrace && gracesStarted.length > 0)
      .map(toGraceWarning),
  )
}

/** It names what fails even if the group's rules are secret, because a warning is of no use otherwise. */
function toGraceWarning({ rule, userId, results, gracesStarted }: Decision): Notice {
  const lines = gracesStarted.map(({ filterId, expiresAt }) => {
    const failed = describeResults(results.filter((result) => result.filterId === String(filterId)))
    return `You fail ${failed}. Pass it by ${expiresAt.toISOString().slice(0, 16).replace('T', ' ')} UTC to stay.`
  })
  const title = `You are about to lose your place in ${rule.name}`
  return { userId, groupId: rule.id, kind: 'grace_started', title, message: lines.join('\n') }
}

export async function cancelGraces(change: Change, decisions: readonly Decision[]): Promise<void> {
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

/** Hands each grace period that has run out to the backlog, once, whatever then becomes of the member. */
export async function expireGraces(change: Change): Promise<void> {
  await change.query(
    `WITH due AS (
       UPDATE grace_periods SET is_overdue = true WHERE expires_at <= $1 AND NOT is_overdue
       RETURNING group_id, user_id
     )
     INSERT INTO smart_group_backlog (group_id, is_everyone, user_ids, cause, due_at)
     SELECT group_id, false, array_agg(DISTINCT user_id), $2, $1 FROM due GROUP BY group_id`,
    [change.now, 'grace_expired' satisfies EvaluationCause],
  )
}
