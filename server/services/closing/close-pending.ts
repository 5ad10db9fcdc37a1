// The worker that takes pending accounts through the steps in pending.ts.
import { partition } from 'es-toolkit'
import { applyBrake, planBatches } from '../../brake/brake.ts'
import { createBrakeContext, type BrakeContext } from '../../brake/limits.ts'
import { findBypassingUserIds, recordMoves } from '../../brake/recent-moves.ts'
import { servicePermission } from '../../permissions/catalogue.ts'
import type { App } from '../../platform/app.ts'
import { changeInBatches } from '../../platform/batched-work.ts'
import type { Change } from '../../platform/change.ts'
import { latestEventId } from '../../platform/events/log.ts'
import { SECOND, addMilliseconds } from '../../platform/time.ts'
import { findOutdatedInputs } from '../../smart-groups/engine/commit.ts'
import { closeForLostAccess } from '../accounts/close.ts'
import {
  listServiceAccounts,
  SERVICE_BATCH_SIZE,
  SERVICES_ACTOR,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { computeDesiredStates } from '../desired-state/compute.ts'
import { withWantedValues } from '../desired-state/update.ts'
import type { Service } from '../registry.ts'
import { getClosingReason } from './pending.ts'
import { findUsersRegainingAccess } from './regain.ts'
import { isDelayedOrigin, listReadyClosings, loadWaitRule, toClosingMove } from './timing.ts'

const RECHECK_MS = 15 * SECOND

type WaitRule = Awaited<ReturnType<typeof loadWaitRule>>

/** What the batches of one round of closings share. */
interface ClosingRound {
  readonly service: Service
  /** The id of the newest event before the rules were asked who is about to regain access. */
  readonly asOf: number
  readonly regainingIds: ReadonlySet<number>
  readonly getWaitRule: (change: Change) => Promise<WaitRule>
}

/** Weighs the new closings of a service, and carries out those that are due. Returns whether it did. */
export async function closePendingAccounts(app: App, service: Service): Promise<boolean> {
  const ready = await listReadyClosings(app, service)
  if (ready.length === 0) return false
  const asOf = await latestEventId(app.db)
  const regainingIds = await findUsersRegainingAccess(app, service, ready)
  const unweighed = ready.filter(({ userId, closesAt }) => closesAt === null && !regainingIds.has(userId))
  const context = createBrakeContext(app)
  const plan = await planBatches(
    context,
    ready.map(({ userId }) => userId),
    async (weigh) => weigh(getSubject(service), await loadClosingMoves(context, service, unweighed)),
  )
  let waitRule: WaitRule | undefined
  const getWaitRule = async (change: Change) => (waitRule ??= await loadWaitRule(change))
  await changeInBatches(app, SERVICES_ACTOR, plan, (change, userIds) =>
    closeBatch(change, userIds, { service, asOf, regainingIds, getWaitRule }),
  )
  return true
}

const getSubject = ({ id }: Service) => ({ kind: 'removal', target: `service:${id}` }) as const

/**
 * A row has merged the origins of all that happened to its user, such as the news that led to a ban. A removal that
 * bypassed the brake counts before them.
 */
async function loadClosingMoves(context: BrakeContext, { id }: Service, rows: readonly ServiceAccountRow[]) {
  if (rows.length === 0) return []
  const userIds = rows.map(({ userId }) => userId)
  const bypassingIds = await findBypassingUserIds(context, servicePermission(id), userIds)
  return rows.map((row) =>
    toClosingMove(bypassingIds.has(row.userId) ? { ...row, origin: 'admin' } : row, context.now),
  )
}

async function closeBatch(change: Change, userIds: readonly number[], round: ClosingRound): Promise<void> {
  const { app, now } = change
  const { service, asOf, regainingIds } = round
  // Users cannot keep their accounts open by acting without pause, so their own acts do not outdate the answer.
  const outdated = await findOutdatedInputs(change, { rules: asOf, facts: asOf }, userIds)
  if (outdated.rules) return
  const rows = (await listServiceAccounts(change, service.id, userIds)).filter(
    ({ userId, checkClosingAt }) => checkClosingAt && !outdated.changedByOthers.has(userId),
  )
  const desiredStates = await computeDesiredStates(app, change, service, userIds)
  const [lacking, others] = partition(
    rows,
    ({ userId }) => desiredStates.get(userId)?.hasAccess === false && !regainingIds.has(userId),
  )

  const [unweighed, allowed] = partition(lacking, ({ closesAt }) => closesAt === null)
  const weighed = [...allowed, ...(await weighClosings(change, round, unweighed))]
  const due = new Set(
    weighed.filter(({ closesAt }) => closesAt && closesAt <= now).slice(0, SERVICE_BATCH_SIZE),
  )
  const moves = [...due].map((row) => ({
    row,
    reason: getClosingReason(row),
    origin: row.origin ?? 'automatic',
  }))
  await closeForLostAccess(change, service, moves)

  // An account that has to wait follows its groups meanwhile.
  const waiting = weighed.filter((row) => !due.has(row))
  const rechecked = others.map((row) => ({
    ...row,
    isStale: row.isStale || desiredStates.get(row.userId)?.hasAccess !== false,
    checkClosingAt: addMilliseconds(now, RECHECK_MS),
  }))
  await saveServiceAccounts(
    change,
    [...waiting, ...rechecked].map((row) => {
      const wanted = desiredStates.get(row.userId)?.wanted
      const isAboutToClose = row.closesAt !== null && row.closesAt <= now
      return row.wanted && wanted && !isAboutToClose ? withWantedValues(service, row, wanted, now) : row
    }),
  )
}

/** Puts new closings to the brake, and returns their rows as allowed or as held. */
async function weighClosings(
  change: Change,
  { service, getWaitRule }: ClosingRound,
  rows: readonly ServiceAccountRow[],
): Promise<ServiceAccountRow[]> {
  const { now } = change
  const subject = getSubject(service)
  const { allowed } = await applyBrake(change, subject, await loadClosingMoves(change, service, rows))
  const getDueTime = allowed.some(({ origin }) => isDelayedOrigin(origin))
    ? await getWaitRule(change)
    : undefined
  await recordMoves(
    change,
    allowed.map(({ userId, record }) => ({ ...subject, userId, record })),
  )

  const origins = new Map(allowed.map(({ userId, origin }) => [userId, origin]))
  return rows.map((row) => {
    const origin = origins.get(row.userId)
    if (!origin) return { ...row, origin: null, checkClosingAt: null }
    const closesAt = getDueTime && isDelayedOrigin(origin) ? getDueTime(row) : (row.lostAccessAt ?? now)
    return { ...row, origin, closesAt, checkClosingAt: closesAt }
  })
}
