// Opens holds, adds and releases their removals, and closes the holds that are empty.
// `hold-review/` approves and rejects holds.
import { isSubset, partition } from 'es-toolkit'
import { notify } from '../notifications/notify.ts'
import type { Permission } from '../platform/access/permissions.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Hold, HoldStatus } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'

/** What the brake guards: the members of a smart group, or the users of a state. */
export type BrakeTarget = { readonly groupId: number } | { readonly stateId: number }

/** An automatic removal that is due. */
export interface DueRemoval {
  readonly userId: number
  /**
   * The keys of all the reasons to remove the user, which are stored in the column `grounds`. Rejecting the
   * hold exempts the user from these reasons, and from no others.
   */
  readonly reasonKeys: readonly string[]
  readonly reason: string
}

/** A user's entry in a hold. */
export interface HoldEntry {
  readonly holdId: number
  readonly status: HoldStatus
  readonly reasonKeys: readonly string[]
}

/** The reasons that remain for a held removal. */
export interface HoldUpdate {
  readonly holdId: number
  readonly userId: number
  readonly reasonKeys: readonly string[]
}

/** The numbers that show some removals to be too many. */
export interface RemovalExcess {
  readonly due: number
  readonly removedInLastHour: number
  /** The number of members before the removals of the last hour. */
  readonly memberCount: number
}

export const findOpenHold = ({ prisma }: Db, target: BrakeTarget): Promise<Hold | null> =>
  prisma.hold.findFirst({ where: { ...target, status: 'open' } })

export async function openHold(change: Change, target: BrakeTarget, excess: RemovalExcess): Promise<Hold> {
  const { memberCount } = excess
  const hold = await change.prisma.hold.create({ data: { ...target, memberCount, openedAt: change.now } })
  await notifyReviewers(change, target, excess)
  return hold
}

/**
 * Notifies the users who can decide about a new hold: a group's leaders, and the admins of groups or of
 * states.
 */
async function notifyReviewers(
  change: Change,
  target: BrakeTarget,
  { due, removedInLastHour, memberCount }: RemovalExcess,
): Promise<void> {
  const { prisma } = change
  const groupId = 'groupId' in target ? target.groupId : undefined
  const { name } =
    'groupId' in target
      ? await prisma.group.findUniqueOrThrow({ where: { id: target.groupId } })
      : await prisma.state.findUniqueOrThrow({ where: { id: target.stateId } })
  const permission: Permission = groupId ? 'smart_groups.manage' : 'states.manage'

  const recipients = await change.tuples<[userId: number]>(
    `SELECT id FROM users
     WHERE is_active AND (is_superuser OR $1 = ANY(permissions)
       OR state_id IN (SELECT id FROM states WHERE $1 = ANY(permissions))
       OR id IN (
         SELECT user_id FROM group_leaders WHERE group_id = $2
         UNION ALL
         SELECT user_id FROM memberships WHERE group_id IN (
           SELECT id FROM groups WHERE $1 = ANY(permissions)
           UNION ALL
           SELECT leader_group_id FROM group_leader_groups WHERE group_id = $2)))`,
    [permission, groupId],
  )
  const earlier = removedInLastHour > 0 ? `, after ${removedInLastHour} in the last hour` : ''
  const notice = {
    kind: 'removals_held',
    title: `Removals from ${groupId ? name : `the state ${name}`} are held`,
    message: `${due} of ${memberCount} members would be removed${earlier}. They stay until somebody approves.`,
    groupId,
  }
  await notify(
    change,
    recipients.map(([userId]) => ({ ...notice, userId })),
  )
}

/** Adds removals to a hold. For a user who is in the hold already, it updates the reasons. */
export async function addToHold(
  change: Change,
  holdId: number,
  removals: readonly DueRemoval[],
): Promise<void> {
  const rows = removals.map(({ userId, reasonKeys, reason }) => ({ userId, reasonKeys, reason }))
  await change.query(
    `INSERT INTO held_removals AS old (hold_id, user_id, grounds, reason)
     SELECT $1, * FROM json_to_recordset($2) AS removal("userId" int, "reasonKeys" text[], reason text)
     ON CONFLICT (hold_id, user_id) DO UPDATE SET grounds = excluded.grounds, reason = excluded.reason
     WHERE (old.grounds, old.reason) <> (excluded.grounds, excluded.reason)`,
    [holdId, toStorableJson(rows)],
  )
}

/**
 * Sorts removals by what people have decided about earlier holds, and counts the approved removals on their
 * holds. A removal is in neither list if all its reasons have been rejected.
 */
export async function applyEarlierReviews<Removal extends DueRemoval>(
  change: Change,
  target: BrakeTarget,
  removals: readonly Removal[],
): Promise<{ approved: Removal[]; undecided: Removal[] }> {
  const reviewed = await change.query<HoldEntry & { userId: number }>(
    `SELECT hold_id AS "holdId", user_id AS "userId", status, grounds AS "reasonKeys"
     FROM held_removals JOIN holds ON id = hold_id
     WHERE ${'groupId' in target ? 'group_id' : 'state_id'} = $1 AND status <> 'open' AND user_id = ANY($2)`,
    ['groupId' in target ? target.groupId : target.stateId, removals.map(({ userId }) => userId)],
  )
  const [approvals, rejections] = partition(reviewed, ({ status }) => status === 'approved')
  for (const [id, { length }] of Map.groupBy(approvals, ({ holdId }) => holdId)) {
    await change.prisma.hold.update({ where: { id }, data: { removed: { increment: length } } })
  }

  const approvedIds = new Set(approvals.map(({ userId }) => userId))
  const rejectionsByUser = Map.groupBy(rejections, ({ userId }) => userId)
  const isExempt = ({ userId, reasonKeys }: Removal) =>
    isSubset(rejectionsByUser.get(userId)?.flatMap((rejection) => rejection.reasonKeys) ?? [], reasonKeys)
  const [approved, others] = partition(removals, ({ userId }) => approvedIds.has(userId))
  return { approved, undecided: others.filter((removal) => !isExempt(removal)) }
}

/** The reasons that no longer count against a user, because a removal for them was rejected. */
export const listExemptReasonKeys = (entries: readonly HoldEntry[]): string[] =>
  entries.flatMap(({ status, reasonKeys }) => (status === 'rejected' ? reasonKeys : []))

/**
 * Works out which reasons to drop from a user's hold entries after a new evaluation. A reason stays while its
 * filter gives no answer. In a rejected hold it also stays while the user still fails, so the exemption ends
 * when the user passes. In any other hold, the entry is left to the brake as long as the user is due to
 * leave.
 */
export function planHoldUpdates(
  entries: readonly HoldEntry[],
  evaluation: { userId: number; isLeaving: boolean; failingKeys: string[]; unknownKeys: string[] },
): HoldUpdate[] {
  const { userId, isLeaving, failingKeys, unknownKeys } = evaluation
  return entries.flatMap(({ holdId, status, reasonKeys }) => {
    const isRejected = status === 'rejected'
    if (isLeaving && !isRejected) return []
    const remaining = reasonKeys.filter(
      (key) => unknownKeys.includes(key) || (isRejected && failingKeys.includes(key)),
    )
    return remaining.length < reasonKeys.length ? { holdId, userId, reasonKeys: remaining } : []
  })
}

/** Drops the reasons that no longer apply. A user with no reason left is no longer held. */
export async function updateHolds(change: Change, updates: readonly HoldUpdate[]): Promise<void> {
  if (updates.length === 0) return
  await change.query(
    `MERGE INTO held_removals r
     USING json_to_recordset($1) AS updated("holdId" int, "userId" int, "reasonKeys" text[])
     ON (r.hold_id, r.user_id) = ("holdId", "userId")
     WHEN MATCHED AND "reasonKeys" = '{}' THEN DELETE
     WHEN MATCHED THEN UPDATE SET grounds = "reasonKeys"`,
    [JSON.stringify(updates)],
  )
  await closeEmptyHolds(change)
}

/** Deletes the held removals of users who have left a group or state, or who no longer need to leave it. */
export async function releaseFromHolds(
  change: Change,
  members: readonly (BrakeTarget & { readonly userId: number })[],
): Promise<void> {
  if (members.length === 0) return
  const released = await change.tuples(
    `DELETE FROM held_removals r
     USING holds h, json_to_recordset($1) AS member("groupId" int, "stateId" int, "userId" int)
     WHERE h.id = r.hold_id AND r.user_id = "userId" AND (h.group_id = "groupId" OR h.state_id = "stateId")
     RETURNING 1`,
    [JSON.stringify(members)],
  )
  if (released.length > 0) await closeEmptyHolds(change)
}

export async function closeEmptyHolds({ prisma, now }: Change): Promise<void> {
  await prisma.hold.updateMany({
    where: { status: 'open', removals: { none: {} } },
    data: { status: 'lapsed', closedAt: now },
  })
}
