// Tells whether some moves, together with those of the last hour, are too many.
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { FEW_PEOPLE } from '../platform/events/origin.ts'
import { HOUR, addMilliseconds } from '../platform/time.ts'
import { countUsersWithLossAtStake } from './loss-kinds.ts'
import {
  BULK_DEACTIVATION_TARGET,
  listMoveTargets,
  ORGANIZATION_GROUPS_TARGET,
  parseTarget,
  type BrakeSubject,
  type BrakeTarget,
  type DueMove,
} from './subjects.ts'

/** What the brake needs for reading. A change has it, and so does a forecast. */
export type BrakeContext = Db & Pick<Change, 'app' | 'now' | 'plannedMoves'>

export const createBrakeContext = (app: App): BrakeContext => ({ ...app.db, app, now: app.now() })

/** Moves count, and can be undone, from this time on. */
export const getBrakeWindowStart = (now: Date): Date => addMilliseconds(now, -HOUR)

type CountedMove = Pick<DueMove, 'userId' | 'reasonKeys'>

/**
 * A backend's moves are too many if they are too many for any one target. Its removals also have a limit for all
 * targets together. `leavingAnyway` is the number of members who leave without being counted.
 */
export async function isOverLimits(
  context: BrakeContext,
  { kind, target }: BrakeSubject,
  moves: readonly CountedMove[],
  leavingAnyway = 0,
): Promise<boolean> {
  const pairs = moves.flatMap((move) => listMoveTargets(target, move).map((each) => ({ ...move, each })))
  // The total comes first, because it may spare a look at thousands of groups.
  const movesByTarget = new Map<BrakeTarget, readonly CountedMove[]>([
    ...(kind === 'removal' ? [[target, moves] as const] : []),
    ...Map.groupBy(pairs, ({ each }) => each),
  ])
  for (const [each, itsMoves] of movesByTarget) {
    const userIds = itsMoves.map(({ userId }) => userId)
    if (await isOverTargetLimits(context, { kind, target: each }, userIds, leavingAnyway)) return true
  }
  return false
}

async function isOverTargetLimits(
  context: BrakeContext,
  subject: BrakeSubject,
  userIds: readonly number[],
  leavingAnyway: number,
): Promise<boolean> {
  const { brake, backendSync } = context.app.config
  const isBackend = subject.target.startsWith('backend:')
  const { users, percent } = isBackend
    ? { users: backendSync.maxLosses, percent: backendSync.maxLossShare * 100 }
    : brake
  const earlier = await countEarlierMoves(context, subject, userIds)
  const total = earlier + userIds.length
  // A wrong search base or a wrong server makes everybody disappear, however small the community is.
  const mayBeEverybody = isBackend ? total > 1 : subject.kind === 'disappearance' && total > FEW_PEOPLE
  if (percent >= 100 || (total <= users && !mayBeEverybody)) return false

  const members = await countTargetMembers(context, subject.target)
  const population =
    subject.kind === 'addition'
      ? members + userIds.length
      : Math.max(userIds.length, members - leavingAnyway) + earlier
  return total > users ? total * 100 > percent * population : total >= population
}

/** Counts the people other than these who were moved in the last hour. */
export async function countEarlierMoves(
  context: BrakeContext,
  { kind, target }: BrakeSubject,
  userIds: readonly number[],
): Promise<number> {
  const [[count] = [0]] = await context.tuples<[number]>(
    `SELECT count(*)::int FROM recent_moves
     WHERE target = $1 AND kind = $2 AND is_counted AND created_at > $3 AND user_id <> ALL($4)`,
    [target, kind, getBrakeWindowStart(context.now), userIds],
  )
  return count
}

export async function countTargetMembers(
  { app, prisma }: BrakeContext,
  target: BrakeTarget,
): Promise<number> {
  const { groupId, stateId, serviceId, backendId, lossId } = parseTarget(target)
  if (lossId) return countUsersWithLossAtStake(app, lossId)
  if (target === BULK_DEACTIVATION_TARGET) return prisma.user.count({ where: { isActive: true } })
  if (target === ORGANIZATION_GROUPS_TARGET)
    return prisma.user.count({
      where: { memberships: { some: { group: { organizationGroup: { isNot: null } } } } },
    })
  if (stateId) return prisma.user.count({ where: { stateId } })
  if (backendId) return prisma.identity.count({ where: { backendId, user: { isActive: true } } })
  // An account that is about to close has been counted among the moves.
  if (serviceId) return prisma.serviceAccount.count({ where: { serviceId, phase: 'active', closesAt: null } })
  if (!groupId) return prisma.user.count({ where: { isSuperuser: true, isActive: true } })
  // Members whom the same run has added do not count. Otherwise a rule that replaces the members with many
  // other users would make its removals look like a small share.
  const early = await prisma.earlyAdditions.findUnique({ where: { groupId } })
  return (await prisma.membership.count({ where: { groupId } })) - (early?.count ?? 0)
}
