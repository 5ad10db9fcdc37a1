import { isSubset, partition } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Hold, HoldStatus } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { HOUR, addMilliseconds } from '../platform/time.ts'
import { announceHold } from './announce.ts'
import type { BrakeTarget } from './holds.ts'

/** An automatic removal that is due. */
export interface Removal {
  readonly userId: number
  /** Keys for all that speaks against the user. A rejection spares them from these, and from no others. */
  readonly grounds: readonly string[]
  readonly reason: string
}

/**
 * Sorts the automatic removals that are due from one group or state. The caller must carry out those that are
 * `allowed`, in this change. Those in neither list have been rejected before.
 */
export async function applyBrake<R extends Removal>(
  change: Change,
  target: BrakeTarget,
  removals: readonly R[],
): Promise<{ allowed: R[]; held: R[] }> {
  if (removals.length === 0) return { allowed: [], held: [] }
  const { approved, undecided } = await applyEarlierDecisions(change, target, removals)
  if (undecided.length === 0) return { allowed: approved, held: [] }

  const hold =
    (await change.prisma.hold.findFirst({ where: { ...target, status: 'open' } })) ??
    (await openHoldIfTooMany(change, target, undecided.length))
  if (!hold) {
    await countRemovals(change, target, undecided.length)
    return { allowed: [...approved, ...undecided], held: [] }
  }

  await change.query(
    `INSERT INTO held_removals AS old (hold_id, user_id, grounds, reason)
     SELECT $1, * FROM json_to_recordset($2) AS removal("userId" int, grounds text[], reason text)
     ON CONFLICT (hold_id, user_id) DO UPDATE SET grounds = excluded.grounds, reason = excluded.reason
     WHERE (old.grounds, old.reason) <> (excluded.grounds, excluded.reason)`,
    [hold.id, toStorableJson(undecided.map(({ userId, grounds, reason }) => ({ userId, grounds, reason })))],
  )
  return { allowed: approved, held: undecided }
}

/** Approved removals are a person's doing, so they do not count towards the limits. */
async function applyEarlierDecisions<R extends Removal>(
  change: Change,
  target: BrakeTarget,
  removals: readonly R[],
) {
  const decided = await change.query<{
    holdId: number
    userId: number
    status: HoldStatus
    grounds: string[]
  }>(
    `SELECT hold_id AS "holdId", user_id AS "userId", status, grounds
     FROM held_removals JOIN holds ON id = hold_id
     WHERE ${'groupId' in target ? 'group_id' : 'state_id'} = $1 AND status <> 'open' AND user_id = ANY($2)`,
    ['groupId' in target ? target.groupId : target.stateId, removals.map(({ userId }) => userId)],
  )
  const [approvals, rejections] = partition(decided, ({ status }) => status === 'approved')
  for (const [id, { length }] of Map.groupBy(approvals, ({ holdId }) => holdId)) {
    await change.prisma.hold.update({ where: { id }, data: { removed: { increment: length } } })
  }

  const approvedIds = new Set(approvals.map(({ userId }) => userId))
  const rejectionsOf = Map.groupBy(rejections, ({ userId }) => userId)
  const isSpared = ({ userId, grounds }: R) =>
    isSubset(rejectionsOf.get(userId)?.flatMap((rejection) => rejection.grounds) ?? [], grounds)
  const [approved, others] = partition(removals, ({ userId }) => approvedIds.has(userId))
  return { approved, undecided: others.filter((removal) => !isSpared(removal)) }
}

interface Outflow {
  readonly due: number
  /** Members who still count as such, but would be gone by then. */
  readonly unbraked?: number
}

/** Whether `brake` would hold so many removals now. It changes nothing. */
export async function wouldHold(app: App, target: BrakeTarget, outflow: Outflow): Promise<boolean> {
  if (outflow.due === 0) return false
  const open = await app.db.prisma.hold.findFirst({ where: { ...target, status: 'open' } })
  return Boolean(open ?? (await excess({ ...app.db, app, now: app.now() }, target, outflow)))
}

/** The figures by which some removals are too many, if they are. */
async function excess(
  at: Db & Pick<Change, 'app' | 'now'>,
  target: BrakeTarget,
  { due, unbraked = 0 }: Outflow,
) {
  const { prisma, now, app } = at
  const { _sum: lastHour } = await prisma.removalCount.aggregate({
    where: { ...target, createdAt: { gt: addMilliseconds(now, -HOUR) } },
    _sum: { count: true },
  })
  const gone = lastHour.count ?? 0
  if (gone + due <= app.config.brake.users) return undefined
  const memberCount = gone + Math.max(due, (await countMembers(at, target)) - unbraked)
  if ((gone + due) * 100 <= app.config.brake.percent * memberCount) return undefined
  return { due, gone, memberCount }
}

async function openHoldIfTooMany(
  change: Change,
  target: BrakeTarget,
  due: number,
): Promise<Hold | undefined> {
  const figures = await excess(change, target, { due })
  if (!figures) return undefined
  const { memberCount } = figures
  const hold = await change.prisma.hold.create({ data: { ...target, memberCount, openedAt: change.now } })
  await announceHold(change, target, figures)
  return hold
}

async function countMembers({ prisma }: Db, target: BrakeTarget): Promise<number> {
  if ('stateId' in target) return prisma.user.count({ where: target })
  // Otherwise a rule that swaps the members for a crowd would hide its removals behind its own additions.
  const early = await prisma.earlyAdditions.findUnique({ where: target })
  return (await prisma.membership.count({ where: target })) - (early?.count ?? 0)
}

async function countRemovals({ prisma, now }: Change, target: BrakeTarget, count: number): Promise<void> {
  await prisma.removalCount.deleteMany({ where: { createdAt: { lte: addMilliseconds(now, -HOUR) } } })
  await prisma.removalCount.create({ data: { ...target, count, createdAt: now } })
}
