import type { membershipCauses } from '@muster-auth/sdk'
import { recordMoves, type MadeMove } from '../brake/recent-moves.ts'
import { notify } from '../notifications/notify.ts'
import type { Change } from '../platform/change.ts'
import { statementsFor } from '../platform/database/batches.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { toStoredReason } from '../platform/database/stored-text.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { formatMessage, translatable, type TranslatableText } from '../platform/message.ts'
import {
  emitGraceEvents,
  emitRequestEvent,
  selectGraceEventRows,
  type GraceEventRow,
  type RequestInGroup,
} from './events.ts'
import { toStoredResults, type RecordedResult } from './recorded-results.ts'

/** The causes for which smart groups add and remove their own members. */
const EVALUATION_CAUSES = [
  'run',
  'sweep',
  'live',
  'grace_expired',
  'answer_expired',
  'hold_approved',
  'retry',
] as const

export type EvaluationCause = (typeof EVALUATION_CAUSES)[number]

/** Why a user joined or left a group. */
type MoveCause = (typeof membershipCauses)[keyof typeof membershipCauses]

export const isEvaluationCause = (cause: string): cause is EvaluationCause =>
  EVALUATION_CAUSES.some((known) => known === cause)

interface MemberMove {
  readonly group: { readonly id: number; readonly name: string }
  readonly userId: number
  readonly joined: boolean
  readonly reason: TranslatableText
  readonly results?: readonly RecordedResult[]
  /** By default the move is the actor's act on this user. */
  readonly origin?: ChangeOrigin
  /** A filter's answer has exempted this removal from the brake, which goes for the groups that depend on it too. */
  readonly bypassesBrake?: boolean
  /** What the brake said when it allowed the move. */
  readonly record?: MadeMove['record']
}

/** A move that was made, with the request and the grace periods that it has ended. */
type MadeRow = [
  position: number,
  isNoticeOff: boolean | null,
  request: Pick<RequestInGroup, 'id' | 'kind'> | null,
  graces: GraceEventRow[] | null,
]

/**
 * Adds users to groups and removes them. Every such move comes through here, so that each move has its
 * history, its event and its notification. A move that has already happened is skipped, except out of a deleted group, whose members are gone already. Returns the moves
 * that were made.
 */
export async function moveMembers<Move extends MemberMove>(
  change: Change,
  cause: MoveCause,
  moves: readonly Move[],
): Promise<Move[]> {
  if (moves.length === 0) return []
  const rows = moves.map(({ group, userId, joined, reason, results = [] }, position) => ({
    position,
    group_id: group.id,
    group_name: group.name,
    user_id: userId,
    joined,
    ...toStoredReason(reason),
    results: toStoredResults(results),
  }))
  const made = await statementsFor(change, rows).tuples<MadeRow>(
    `WITH wanted AS (
       SELECT * FROM json_to_recordset($1) AS move(
         position int, group_id int, group_name text, user_id int, joined boolean,
         reason text, "translatableReason" json, results json)
     ), added AS (
       INSERT INTO memberships (group_id, user_id) SELECT group_id, user_id FROM wanted WHERE joined
       ON CONFLICT DO NOTHING RETURNING group_id, user_id
     ), removed AS (
       DELETE FROM memberships m USING wanted w
       WHERE NOT w.joined AND (m.group_id, m.user_id) = (w.group_id, w.user_id) RETURNING m.group_id, m.user_id
     ), made AS (
       SELECT * FROM wanted JOIN (TABLE added UNION ALL TABLE removed) done USING (group_id, user_id)
       UNION ALL
       SELECT group_id, user_id, position, group_name, joined, reason, "translatableReason", results FROM wanted
       WHERE $2 = 'group_deleted' AND user_id IN (SELECT id FROM users)
     ), answered AS (
       DELETE FROM group_requests r USING made WHERE (r.group_id, r.user_id) = (made.group_id, made.user_id)
       RETURNING position, json_build_object('id', r.id, 'kind', r.kind) AS request
     ), recorded AS (
       INSERT INTO membership_changes
         (group_id, group_name, user_id, joined, reason, translatable_reason, filter_results,
          cause, actor_id, actor_name, created_at)
       SELECT group_id, group_name, user_id, joined, reason, "translatableReason", results, $2, $3, $4, $5 FROM made
     )
     SELECT position, NOT CASE WHEN joined THEN notify_on_add ELSE notify_on_remove END, request,
       CASE WHEN NOT joined AND smart_groups.group_id IS NOT NULL THEN (
         SELECT json_agg(ended) FROM (${selectGraceEventRows('grace_periods')}
           WHERE (grace.user_id, grace.group_id) = (made.user_id, made.group_id) ORDER BY f.id) ended) END
     FROM made LEFT JOIN smart_groups USING (group_id) LEFT JOIN answered USING (position) ORDER BY position`,
    [toStorableJson(rows), cause, change.actor.userId, change.actor.name, change.now],
  )

  const done = made.flatMap(([position]) => moves[position] ?? [])
  for (const [position, , request, graces] of made) {
    const move = moves[position]
    if (!move) continue
    const { group, userId, joined, reason, origin } = move
    if (request) {
      emitRequestEvent(
        change,
        cause === 'request' ? 'approved' : 'lapsed',
        { ...request, group, userId },
        { origin },
      )
    }
    if (graces)
      emitGraceEvents(
        change,
        'left',
        graces.map((grace) => ({ ...grace, origin })),
      )
    const data = {
      groupId: String(group.id),
      groupName: group.name,
      joined,
      cause,
      ...toStoredReason(reason),
      ...(move.bypassesBrake && { bypassesBrake: true as const }),
    }
    change.emit({ type: 'membership_changed', userId, data, origin })
  }

  const isAutomatic = cause === 'state' || cause === 'undo' || isEvaluationCause(cause)
  const announced = made
    .flatMap(([position, isNoticeOff]) => (isAutomatic && isNoticeOff ? [] : (moves[position] ?? [])))
    // Nobody needs to be told which corporation they are in.
    .filter(({ joined }) => !joined || cause !== 'organization')
  await notify(change, announced.map(toNotice))
  await recordMoves(
    change,
    done.map(({ group, userId, joined, record }) => ({
      kind: joined ? 'addition' : 'removal',
      target: `group:${group.id}`,
      userId,
      record,
    })),
  )
  return done
}

const toNotice = ({ group, userId, joined, reason, origin }: MemberMove) => ({
  userId,
  origin,
  groupId: group.id,
  kind: joined ? 'group_joined' : 'group_left',
  title: `You are ${joined ? 'now' : 'no longer'} in ${group.name}`,
  message: formatMessage(reason),
})

/** Replaces a reason that would name a filter to somebody who may not see that filter. */
export const REDACTED_REASON = translatable("No longer meets the group's requirements.")

export const RESTORED_REASON = translatable('The edit that removed them was undone.')
