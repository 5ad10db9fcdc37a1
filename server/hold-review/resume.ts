// Sends the people of an approved or released hold down the path that brought them to the brake. The path checks
// whether each move is still due, and this time the brake lets it pass.
import { recordMoves } from '../brake/recent-moves.ts'
import { getHoldSubject, parseTarget } from '../brake/subjects.ts'
import { enforceStateLimits, STATE_LIMIT_KEY } from '../groups/state-limits.ts'
import { applyAccessMoves } from '../login/backend-access.ts'
import { getBackendActor, listPluginBackends } from '../login/backends.ts'
import { applyAnswers, askBackend } from '../login/sync.ts'
import { assertAuthorityOver } from '../permissions/authority.ts'
import { MUSTER_ACTOR, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Hold, HoldEntry } from '../platform/database/generated/client.ts'
import { Refusal } from '../platform/errors.ts'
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
import { assignStates, getAffectedStateIds } from '../states/assign.ts'

export interface ResumedMoves {
  readonly hold: Hold
  readonly entries: readonly HoldEntry[]
}

const listUserIds = ({ entries }: ResumedMoves) => entries.map(({ userId }) => userId)

/** The evaluations that the moves in a smart group need. */
const getResumedWork = (resumed: ResumedMoves) =>
  createWork(
    resumed.hold.groupId && resumed.hold.kind !== 'grant'
      ? [[resumed.hold.groupId, listUserIds(resumed)]]
      : [],
  )

/** Does the part of the work that belongs in a change. */
export async function resumeMoves(change: Change, resumed: ResumedMoves): Promise<void> {
  const { hold, entries } = resumed
  const { groupId, stateId, serviceId, backendId } = parseTarget(hold.target)
  const userIds = listUserIds(resumed)
  if (hold.kind === 'grant') return applyGrant(change, resumed)
  if (serviceId && hold.kind === 'removal') return resumeClosings(change, serviceId, userIds)
  // A backend that can be asked again is asked after the change.
  if (backendId && (change.rehearsal || !canAsk(change.app, backendId)))
    return applyStoredAnswers(change, backendId, resumed)
  if (stateId) {
    const moves = await assignStates(change, userIds, 'automatic')
    await assertAuthorityOver(change, { stateIds: getAffectedStateIds(moves) })
  }
  if (!groupId) return

  const smartGroup = await change.prisma.smartGroup.findUnique({
    where: { groupId },
    include: { group: true },
  })
  const needsFilters = entries.some(
    ({ status, reasonKeys }) => status !== 'released' && !reasonKeys.includes(STATE_LIMIT_KEY),
  )
  if (smartGroup && needsFilters) assertEnabled({ ...smartGroup, name: smartGroup.group.name })
  await enforceStateLimits(change, { groupId, userIds, getOrigin: () => 'automatic' })
  // The backlog makes the moves if this process ends before `finishResumedMoves` has made them.
  await deferWork(change, getResumedWork(resumed), 'retry', getNextRetryTime(change.now))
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
  await change.query(
    `UPDATE ${groupId ? 'groups' : 'states'}
     SET permissions = ARRAY(SELECT DISTINCT name COLLATE "C" FROM unnest(permissions || $2) name ORDER BY 1) WHERE id = $1`,
    [groupId ?? stateId, resumed.entries[0]?.reasonKeys],
  )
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
  const { groupId, serviceId, backendId } = parseTarget(hold.target)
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
    const rows = await listServiceAccounts(change, service.id, listUserIds(resumed))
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
    const resumed = await app.change(MUSTER_ACTOR, async (change) => {
      const hold = await change.prisma.hold.findUnique({
        where: { id: Number(event.data.holdId) },
        include: { entries: { where: { status: 'released', isActive: true } } },
      })
      if (!hold || hold.entries.length === 0) return undefined
      await resumeMoves(change, { hold, entries: hold.entries })
      return { hold, entries: hold.entries }
    })
    if (resumed) await finishResumedMoves(app, MUSTER_ACTOR, resumed)
  },
})
