import type { Change } from '../platform/change.ts'

/** What the brake guards: the members of a smart group, or those of a state. */
export type BrakeTarget = { readonly groupId: number } | { readonly stateId: number }

/** A user among the members of a target. */
export type Membership = BrakeTarget & { readonly userId: number }

/** Forgets the held removals of users who have left, or have no more cause to. */
export async function releaseFromHolds(change: Change, seats: readonly Membership[]): Promise<void> {
  if (seats.length === 0) return
  const released = await change.tuples(
    `DELETE FROM held_removals r
     USING holds h, json_to_recordset($1) AS seat("groupId" int, "stateId" int, "userId" int)
     WHERE h.id = r.hold_id AND r.user_id = "userId" AND (h.group_id = "groupId" OR h.state_id = "stateId")
     RETURNING 1`,
    [JSON.stringify(seats)],
  )
  if (released.length > 0) await closeEmptyHolds(change)
}

/** What is left of the grounds of a held removal. */
export interface HoldUpdate {
  readonly holdId: number
  readonly userId: number
  readonly grounds: readonly string[]
}

/** Drops grounds that no longer apply. A user with none left is no longer held. */
export async function updateHolds(change: Change, amendments: readonly HoldUpdate[]): Promise<void> {
  if (amendments.length === 0) return
  await change.query(
    `MERGE INTO held_removals r
     USING json_to_recordset($1) AS amended("holdId" int, "userId" int, grounds text[])
     ON (r.hold_id, r.user_id) = ("holdId", "userId")
     WHEN MATCHED AND amended.grounds = '{}' THEN DELETE
     WHEN MATCHED THEN UPDATE SET grounds = amended.grounds`,
    [JSON.stringify(amendments)],
  )
  await closeEmptyHolds(change)
}

export async function closeEmptyHolds({ prisma, now }: Change): Promise<void> {
  await prisma.hold.updateMany({
    where: { status: 'open', removals: { none: {} } },
    data: { status: 'lapsed', closedAt: now },
  })
}
