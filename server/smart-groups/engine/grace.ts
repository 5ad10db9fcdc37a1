import { UNDONE_BY_EDITS } from '../../brake/recent-moves.ts'
import { emitGraceEvents, selectGraceEventRows, type GraceEventRow } from '../../groups/events.ts'
import { notify, type NewNotification } from '../../notifications/notify.ts'
import type { Change } from '../../platform/change.ts'
import { formatMessage } from '../../platform/message.ts'
import { IS_TRIAL_SQL } from '../../platform/trial.ts'
import { createWork, deferWork } from './backlog-queue.ts'
import { describeResults, type Decision } from './decide.ts'

export async function startGraces(change: Change, decisions: readonly Decision[]): Promise<void> {
  const rows = decisions.flatMap(({ rule, userId, origin, gracesStarted }) =>
    gracesStarted.map((grace) => ({ groupId: rule.id, userId, origin, ...grace })),
  )
  if (rows.length === 0) return
  // A deadline is remembered until the member has passed the filter again for the length of a grace period.
  const started = await change.query<GraceEventRow>(
    `WITH started AS (
       INSERT INTO grace_periods (group_id, user_id, filter_id, expires_at, origin, began_in_trial)
       SELECT grace.*, ${IS_TRIAL_SQL} FROM json_to_recordset($1)
         AS grace("groupId" int, "userId" int, "filterId" int, "expiresAt" timestamptz, origin text)
       JOIN memberships ON (group_id, user_id) = ("groupId", "userId")
       ON CONFLICT DO NOTHING RETURNING group_id, user_id, filter_id, expires_at, origin
     ), remembered AS (
       INSERT INTO grace_deadlines (group_id, user_id, filter_id, expires_at, forget_at)
       SELECT group_id, user_id, filter_id, expires_at, expires_at + grace_days * interval '24 hours'
       FROM started JOIN filters ON id = filter_id
       ON CONFLICT (user_id, group_id, filter_id)
       DO UPDATE SET expires_at = excluded.expires_at, forget_at = excluded.forget_at
     )
     ${selectGraceEventRows('started', 'grace.origin')} ORDER BY 1, f.id`,
    [JSON.stringify(rows)],
  )
  emitGraceEvents(change, 'started', started)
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
function toGraceWarning({ rule, userId, results, gracesStarted, origin }: Decision): NewNotification {
  const lines = gracesStarted.map(({ filterId, expiresAt }) => {
    const failed = describeResults(results.filter((result) => result.filterId === String(filterId)))
    return `You fail ${formatMessage(failed)}. Pass it by ${expiresAt.toISOString().slice(0, 16).replace('T', ' ')} UTC to stay.`
  })
  const title = `You are about to lose your place in ${rule.name}`
  return { userId, origin, groupId: rule.id, kind: 'grace_started', title, message: lines.join('\n') }
}

export async function cancelGraces(change: Change, decisions: readonly Decision[]): Promise<void> {
  const keys = decisions.flatMap(({ rule, userId, origin, gracesCancelled }) =>
    gracesCancelled.map((filterId) => ({ groupId: rule.id, userId, filterId, origin })),
  )
  if (keys.length === 0) return
  // A period that one edit has started and another has ended was not the member's doing, and is forgotten at once.
  const cancelled = await change.query<GraceEventRow>(
    `WITH cancelled AS (
       DELETE FROM grace_periods USING json_to_recordset($1) AS key("groupId" int, "userId" int, "filterId" int, origin text)
       WHERE (user_id, group_id, filter_id) = ("userId", "groupId", "filterId")
       RETURNING group_id, user_id, filter_id, expires_at, key.origin, ARRAY[key.origin, grace_periods.origin] <@ $3 AS was_slip
     ), remembered AS (
       UPDATE grace_deadlines d SET forget_at = $2::timestamptz + CASE WHEN was_slip THEN 0 ELSE grace_days END * interval '24 hours'
       FROM cancelled c JOIN filters ON id = c.filter_id
       WHERE (d.user_id, d.group_id, d.filter_id) = (c.user_id, c.group_id, c.filter_id)
     )
     ${selectGraceEventRows('cancelled', 'grace.origin')} ORDER BY 1, f.id`,
    [JSON.stringify(keys), change.now, UNDONE_BY_EDITS],
  )
  emitGraceEvents(change, 'cancelled', cancelled)
}

/**
 * Forgets the grace periods that began during a trial, when no warning could reach anybody. The engine then starts
 * them anew, with a warning. An imported period goes on, because Alliance Auth has announced its deadline.
 */
export async function restartTrialGraces(change: Change): Promise<void> {
  await change.prisma.graceDeadline.deleteMany()
  const members = await change.tuples<[groupId: number, userIds: number[]]>(
    `WITH forgotten AS (DELETE FROM grace_periods WHERE began_in_trial RETURNING group_id, user_id)
     SELECT group_id, array_agg(DISTINCT user_id) FROM forgotten GROUP BY group_id`,
  )
  await deferWork(change, createWork(members), 'live', change.now)
}
