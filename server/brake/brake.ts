// Decides whether automatic removals are too many, and so must be held.
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { HOUR, addMilliseconds } from '../platform/time.ts'
import {
  addToHold,
  applyEarlierReviews,
  findOpenHold,
  openHold,
  type BrakeTarget,
  type DueRemoval,
  type RemovalExcess,
} from './holds.ts'

interface RemovalCounts {
  readonly due: number
  /** For a preview, the number of members who would leave without going through the brake. */
  readonly unbraked?: number
}

/**
 * Allows or holds the automatic removals that are due from one group or state. The caller must carry out the
 * `allowed` removals in this change. A removal that is in neither list has been rejected before.
 */
export async function applyBrake<Removal extends DueRemoval>(
  change: Change,
  target: BrakeTarget,
  removals: readonly Removal[],
): Promise<{ allowed: Removal[]; held: Removal[] }> {
  if (removals.length === 0) return { allowed: [], held: [] }
  // A person has decided on the approved removals, so they do not count towards the limits.
  const { approved, undecided } = await applyEarlierReviews(change, target, removals)
  if (undecided.length === 0) return { allowed: approved, held: [] }

  let hold = await findOpenHold(change, target)
  if (!hold) {
    const excess = await findExcess(change, target, { due: undecided.length })
    if (!excess) {
      await recordRemovalCount(change, target, undecided.length)
      return { allowed: [...approved, ...undecided], held: [] }
    }
    hold = await openHold(change, target, excess)
  }
  await addToHold(change, hold.id, undecided)
  return { allowed: approved, held: undecided }
}

/** Tells whether `applyBrake` would hold this many removals now. It writes nothing. */
export async function wouldHold(app: App, target: BrakeTarget, counts: RemovalCounts): Promise<boolean> {
  if (counts.due === 0) return false
  const hold = await findOpenHold(app.db, target)
  return Boolean(hold ?? (await findExcess({ ...app.db, app, now: app.now() }, target, counts)))
}

/** Returns undefined unless the removals, with those of the last hour, are over both limits. */
async function findExcess(
  context: Db & Pick<Change, 'app' | 'now'>,
  target: BrakeTarget,
  { due, unbraked = 0 }: RemovalCounts,
): Promise<RemovalExcess | undefined> {
  const { prisma, now, app } = context
  const { _sum: lastHour } = await prisma.removalCount.aggregate({
    where: { ...target, createdAt: { gt: addMilliseconds(now, -HOUR) } },
    _sum: { count: true },
  })
  const removedInLastHour = lastHour.count ?? 0
  const total = removedInLastHour + due
  if (total <= app.config.brake.users) return undefined
  const memberCount = removedInLastHour + Math.max(due, (await countMembers(context, target)) - unbraked)
  if (total * 100 <= app.config.brake.percent * memberCount) return undefined
  return { due, removedInLastHour, memberCount }
}

async function countMembers({ prisma }: Db, target: BrakeTarget): Promise<number> {
  if ('stateId' in target) return prisma.user.count({ where: target })
  // Members whom the same run has added do not count. Otherwise a rule that replaces the members with many
  // other users would make its removals look like a small share.
  const early = await prisma.earlyAdditions.findUnique({ where: target })
  return (await prisma.membership.count({ where: target })) - (early?.count ?? 0)
}

async function recordRemovalCount(
  { prisma, now }: Change,
  target: BrakeTarget,
  count: number,
): Promise<void> {
  await prisma.removalCount.deleteMany({ where: { createdAt: { lte: addMilliseconds(now, -HOUR) } } })
  await prisma.removalCount.create({ data: { ...target, count, createdAt: now } })
}
