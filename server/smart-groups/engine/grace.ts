import { notify, type NewNotification } from '../../notifications/notify.ts'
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

/**
 * The warning names the failed filter even if the group's rules are secret, because it is of no use
 * otherwise.
 */
function toGraceWarning({ rule, userId, results, gracesStarted }: Decision): NewNotification {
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
