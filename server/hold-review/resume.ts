// Sends the people of an approved or released hold down the path that brought them to the brake. The path checks
// whether each move is still due, and this time the brake lets it pass.
import { findLoss, type LossKind } from '../brake/loss-kinds.ts'
import { applyLosses } from '../brake/losses.ts'
import { recordMoves } from '../brake/recent-moves.ts'
import { getHoldSubject, ORGANIZATION_GROUPS_TARGET, parseTarget } from '../brake/subjects.ts'
import { applyOrganizationMoves } from '../groups/organizations/members.ts'
import { enforceStateLimits, STATE_LIMIT_KEY } from '../groups/state-limits.ts'
import { applyAccessMoves } from '../login/backend-access.ts'
import { getBackendActor, listPluginBackends } from '../login/backends.ts'
import { applyAnswers, askBackend } from '../login/sync.ts'
import { assertAuthorityOver } from '../permissions/authority.ts'
import { MUSTER_ACTOR, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { changeInBatches, selectRehearsedUsers } from '../platform/batched-work.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Hold, HoldEntry } from '../platform/database/generated/client.ts'
import { refuse, Refusal } from '../platform/errors.ts'
import { isEvent } from '../platform/events/catalogue.ts'
import type { Reader } from '../platform/events/readers.ts'
import { closeServiceAccounts } from '../services/accounts/close.ts'
import { listServiceAccounts, SERVICES_ACTOR } from '../services/accounts/rows.ts'
import { checkServiceDrift } from '../services/admin/drift.ts'
import { retryServiceAccounts } from '../services/admin/manage.ts'
import { resumeClosings } from '../services/closing/pending.ts'
import { findService } from '../services/registry.ts'
import {
  createWork,
  deferWork,
  getNextRetryTime,
  type ReconcileWork,
} from '../smart-groups/engine/backlog-queue.ts'
import { reconcile } from '../smart-groups/engine/reconcile.ts'
import { assertEnabled } from '../smart-groups/triggers/run.ts'
import { assignStates, findDueStateMoves, getAffectedStateIds } from '../states/assign.ts'
import { repairStates } from '../states/reassign.ts'
import { finishBulkMoves, resumeBulkMoves } from './resume-bulk.ts'

export type ResumedEntry = Pick<HoldEntry, 'userId' | 'status' | 'reasonKeys'>

export interface ResumedMoves {
  readonly hold: Hold
  readonly entries: readonly ResumedEntry[]
}

export const RESUMED_ENTRY_COLUMNS = 'user_id AS "userId", status, reason_keys AS "reasonKeys"'

/** A hold can have many thousands of entries, so they are read with plain SQL, grouped by what they have in common. */
export async function listActiveEntries(db: Db, holdId: number): Promise<ResumedEntry[]> {
  const rows = await db.tuples<[ResumedEntry['status'], string[], number[]]>(
    'SELECT status, reason_keys, json_agg(user_id) FROM hold_entries WHERE hold_id = $1 AND is_active GROUP BY 1, 2',
    [holdId],
  )
  return rows.flatMap(([status, reasonKeys, userIds]) =>
    userIds.map((userId) => ({ userId, status, reasonKeys })),
  )
}

const listUserIds = ({ entries }: ResumedMoves) => entries.map(({ userId }) => userId)

/** The evaluations that the moves in a smart group need. */
const getResumedWork = (resumed: ResumedMoves) =>
  createWork(
    resumed.hold.groupId && resumed.hold.kind !== 'grant' && !parseTarget(resumed.hold.target).isBulk
      ? [[resumed.hold.groupId, listUserIds(resumed)]]
      : [],
  )

/** Refuses an approval whose moves the actor may not make, or that cannot be made now. */
export async function assertCanResume(change: Change, resumed: ResumedMoves): Promise<void> {
  const { kind, stateId, groupId } = resumed.hold
  if (kind === 'grant' || parseTarget(resumed.hold.target).isBulk) return
  if (stateId && !change.actor.isSuperuser) {
    const due = await findDueStateMoves(change, listUserIds(resumed))
    await assertAuthorityOver(change, { stateIds: getAffectedStateIds(due) })
  }
  if (groupId && resumed.entries.some(({ reasonKeys }) => !reasonKeys.includes(STATE_LIMIT_KEY))) {
    const smartGroup = await change.prisma.smartGroup.findUnique({
      where: { groupId },
      include: { group: true },
    })
    if (smartGroup) assertEnabled({ ...smartGroup, name: smartGroup.group.name })
  }
}

/** Does the part of the work that belongs in a change. */
export async function resumeMoves(change: Change, resumed: ResumedMoves): Promise<void> {
  const { hold } = resumed
  const { groupId, stateId, serviceId, backendId, lossId, isBulk } = parseTarget(hold.target)
  const userIds = listUserIds(resumed)
  // If its plugin has been turned off, a loss waits for its return.
  const loss = lossId && findLoss(change.app, lossId)
  if (loss) return resumeLosses(change, loss, resumed)
  if (isBulk) return resumeBulkMoves(change, hold, resumed.entries)
  if (hold.target === ORGANIZATION_GROUPS_TARGET)
    return applyOrganizationMoves(change, { userIds, getOrigin: () => 'automatic' })
  if (hold.kind === 'grant') return applyGrant(change, resumed)
  if (serviceId && hold.kind === 'removal') return resumeClosings(change, serviceId, userIds)
  // A backend that can be asked again is asked after the change.
  if (backendId && (change.rehearsal || !canAsk(change.app, backendId)))
    return applyStoredAnswers(change, backendId, resumed)
  if (stateId) await assignStates(change, userIds, 'automatic')
  if (!groupId) return
  await enforceStateLimits(change, { groupId, userIds, getOrigin: () => 'automatic' })
  // The backlog makes the moves if this process ends before `finishResumedMoves` has made them.
  await deferWork(change, getResumedWork(resumed), 'retry', getNextRetryTime(change.now))
}

/**
 * A plugin that fails must not stop the release of other holds. Its released losses are made at its next `applyLosses`.
 * An approval is refused, so that the hold stays open.
 */
async function resumeLosses(change: Change, loss: LossKind, resumed: ResumedMoves): Promise<void> {
  try {
    await change.attempt(() => applyLosses(change, loss, listUserIds(resumed)))
  } catch (error) {
    change.app.log.error(
      { err: error, plugin: loss.plugin.id, loss: loss.id },
      'A plugin cannot apply its losses',
    )
    if (resumed.entries.every(({ status }) => status === 'released')) return
    refuse(
      'plugin_failed',
      `The plugin "${loss.plugin.id}" has failed, so nothing was changed. The log has the cause.`,
      'id',
    )
  }
}

const findBackend = (app: App, backendId: string) =>
  listPluginBackends(app).find(({ id }) => id === backendId)

const canAsk = (app: App, backendId: string) => findBackend(app, backendId)?.definition.getUser !== undefined

/** Carries out what a backend said last. If it has been turned off since, the moves wait for its return. */
async function applyStoredAnswers(
  change: Change,
  backendId: string,
  { hold, entries }: ResumedMoves,
): Promise<void> {
  const backend = findBackend(change.app, backendId)
  if (!backend) return
  const kind = hold.kind === 'addition' ? 'addition' : 'removal'
  const moves = entries.map(
    ({ userId, reasonKeys }) => ({ kind, userId, reasonKeys, origin: 'approval' }) as const,
  )
  await change.app.change(getBackendActor(backend), (inner) => applyAccessMoves(inner, backend, moves))
}

async function applyGrant(change: Change, resumed: ResumedMoves): Promise<void> {
  const { groupId, stateId } = resumed.hold
  const updated = await change.query(
    `UPDATE ${groupId ? 'groups' : 'states'}
     SET permissions = ARRAY(SELECT DISTINCT name COLLATE "C" FROM unnest(permissions || $2) name ORDER BY 1)
     WHERE id = $1 AND NOT permissions @> $2 RETURNING id`,
    [groupId ?? stateId, resumed.entries[0]?.reasonKeys],
  )
  if (updated.length > 0)
    change.emit(
      groupId
        ? { type: 'group_saved', data: { groupId: String(groupId) } }
        : { type: 'state_saved', data: { stateId: String(stateId) } },
    )
  await recordMoves(
    change,
    listUserIds(resumed).map((userId) => ({ ...getHoldSubject(resumed.hold), userId })),
  )
}

/** Does the part that runs filters or asks an outside system. What fails here is made up for by the next check. */
export async function finishResumedMoves(app: App, actor: Actor, resumed: ResumedMoves): Promise<void> {
  const { hold, entries } = resumed
  const { groupId, serviceId, backendId, isBulk } = parseTarget(hold.target)
  if (isBulk) return finishBulkMoves(app, actor, hold)
  const cause = entries[0]?.status === 'released' ? 'live' : 'hold_approved'
  await reconcile(app, getResumedWork(resumed), { actor, cause, awaitedGroupId: groupId })
  if (backendId && canAsk(app, backendId))
    await applyAnswers(app, await askBackend(app, backendId, listUserIds(resumed)))

  const service = serviceId && hold.kind === 'disappearance' ? findService(app, serviceId) : undefined
  if (!service) return
  const selection = { app, actor: SERVICES_ACTOR, service, userIds: listUserIds(resumed) }
  await retryServiceAccounts(selection)
  await checkServiceDrift(selection, false).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error
  })
}

/** Stands in for `finishResumedMoves` in a forecast, and assumes that the outside system has not changed its mind. */
export async function rehearseResumedMoves(change: Change, resumed: ResumedMoves): Promise<ReconcileWork> {
  const { serviceId } = parseTarget(resumed.hold.target)
  const service = serviceId ? findService(change.app, serviceId) : undefined
  if (service) {
    const rows = await listServiceAccounts(
      change,
      service.id,
      selectRehearsedUsers(change, listUserIds(resumed)),
    )
    await closeServiceAccounts(
      change,
      service,
      rows.map((row) => ({ row, origin: 'approval', reason: '' })),
    )
  }
  return getResumedWork(resumed)
}

/** Resumes the moves of the holds that have shrunk to a size that the brake allows. */
export const releasedHoldReader = (app: App): Reader => ({
  name: 'holds',
  types: ['hold_released'],
  batchSize: 1,
  async handle([event]) {
    if (!event || !isEvent(event, 'hold_released')) return
    const hold = await app.db.prisma.hold.findUnique({ where: { id: Number(event.data.holdId) } })
    if (!hold) return
    const entries = (await listActiveEntries(app.db, hold.id)).filter(({ status }) => status === 'released')
    if (entries.length === 0) return
    // Moves between states lead to removals from groups, which the brake must weigh as a whole.
    if (hold.stateId && hold.kind !== 'grant') return repairStates(app)
    await changeInBatches(
      app,
      MUSTER_ACTOR,
      { userIds: listUserIds({ hold, entries }) },
      (change, userIds) => {
        const batch = new Set(userIds)
        return resumeMoves(change, { hold, entries: entries.filter(({ userId }) => batch.has(userId)) })
      },
    )
    await finishResumedMoves(app, MUSTER_ACTOR, { hold, entries })
  },
})
