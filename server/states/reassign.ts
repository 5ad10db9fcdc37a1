// Gives everybody their right state, after an edit of the states or in a sweep. The search through all users and the
// weighing of many moves happen before the change begins, because other changes would have to wait for them.
import { uniq } from 'es-toolkit'
import { planBatches } from '../brake/brake.ts'
import { emitHoldEvents } from '../brake/events.ts'
import { createBrakeContext, type BrakeContext } from '../brake/limits.ts'
import { listReferringFilters } from '../filter-engine/dependencies.ts'
import { weighOrganizationMoves } from '../groups/organizations/members.ts'
import { weighStateLimits } from '../groups/state-limits.ts'
import { assertAuthorityOver } from '../permissions/authority.ts'
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { applyInBatches, type BatchedWork } from '../platform/batched-work.ts'
import type { BatchPlan, Change } from '../platform/change.ts'
import { latestEventId } from '../platform/events/log.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { applyStateMoves, findDueStateMoves, getAffectedStateIds, type StateCriteria } from './assign.ts'
import { selectAllowedMoves } from './weigh-moves.ts'

/** Why users get new states. */
export interface ReassignmentCause {
  readonly origin: ChangeOrigin
  /** The users whose mains an edit has listed or unlisted by name. For them it is an admin's act. */
  readonly namedUserIds?: readonly number[]
  /** A state to delete once its users have left it. */
  readonly deletedStateId?: number
}

export interface ReassignmentPlan extends BatchPlan {
  /** The id of the newest event before the users were read. */
  readonly asOf: number
  /** The states that users would leave or enter. */
  readonly stateIds: ReadonlySet<number>
}

/** The id that a state has in a plan before it is created. */
export const UNSAVED_STATE_ID = -1

const toScope = ({ origin, namedUserIds = [], deletedStateId }: ReassignmentCause) => ({
  deletedStateId,
  getOrigin: (userId: number) => (namedUserIds.includes(userId) ? 'admin' : origin),
})

export const stateAssignmentWork: BatchedWork<ReassignmentCause> = {
  kind: 'state-assignment',
  async apply(change, cause, userIds) {
    await applyStateMoves(change, await findDueStateMoves(change, userIds), { ...toScope(cause), userIds })
  },
  async finish(change, { deletedStateId: id }) {
    if (id === undefined) return
    // Between two batches, an admin may have put the state to use again.
    const state = await change.prisma.state.findUnique({
      where: { id, users: { none: {} }, groups: { none: {} } },
    })
    if (!state || (await listReferringFilters(change, 'state', id)).length > 0) return
    await emitHoldEvents(change, 'deleted', { stateId: id, status: 'open' })
    await change.prisma.state.delete({ where: { id } })
    change.emit({ type: 'state_deleted', data: { stateId: String(id), name: state.name } })
  },
}

/** Finds whom the states would move if `edit` were applied to them. Users whose moves are held may be free to stay. */
export async function planReassignment(
  context: BrakeContext,
  cause: ReassignmentCause,
  edit: (states: StateCriteria[]) => StateCriteria[] = (states) => states,
): Promise<ReassignmentPlan> {
  const asOf = await latestEventId(context)
  const due = await findDueStateMoves(context, 'everyone', edit(await context.prisma.state.findMany()))
  const held = await context.tuples<[userId: number]>(
    'SELECT user_id FROM hold_entries JOIN holds ON id = hold_id WHERE is_active AND state_id IS NOT NULL',
  )
  const userIds = uniq([...due.map(({ userId }) => userId), ...held.flat()])
  const plan = await planBatches(context, userIds, async (weigh) => {
    const allowed = await selectAllowedMoves(context, weigh, due, toScope(cause))
    await weighStateLimits(context, weigh, allowed)
    await weighOrganizationMoves(context, weigh, allowed)
  })
  return { ...plan, asOf, stateIds: getAffectedStateIds(due) }
}

/** Adds to a plan what has happened since it was made. The edit that it was made for has been written by now. */
async function updatePlan(
  change: Change,
  cause: ReassignmentCause,
  plan: ReassignmentPlan,
): Promise<ReassignmentPlan> {
  const changed = await change.tuples<[userId: number | null]>(
    `SELECT DISTINCT user_id FROM events
     WHERE id > $1 AND (type IN ('state_saved', 'state_deleted', 'community_imported') OR user_id IS NOT NULL)`,
    [plan.asOf],
  )
  if (changed.length === 0) return plan
  const changedIds = changed.flatMap(([userId]) => userId ?? [])
  if (changedIds.length < changed.length) return planReassignment(change, cause)

  const due = await findDueStateMoves(change, changedIds)
  const userIds = uniq([...plan.userIds, ...due.map(({ userId }) => userId)])
  // A plan for one batch has no holds, so it cannot serve for several.
  if (plan.userIds.length <= change.app.usersPerChange && userIds.length > change.app.usersPerChange)
    return planReassignment(change, cause)
  return { ...plan, userIds, stateIds: getAffectedStateIds(due).union(plan.stateIds) }
}

/** Moves the users after a state has been written. The result says whether all of them have been moved already. */
export function reassignUsers(
  change: Change,
  stateId: number,
  cause: ReassignmentCause,
  earlierPlan: ReassignmentPlan,
): Promise<boolean> {
  return applyInBatches(change, stateAssignmentWork, cause, async () => {
    const plan = await updatePlan(change, cause, earlierPlan)
    // Moves that the brake will hold are checked too, or a later sweep could make them without authority.
    const stateIds = [...plan.stateIds, stateId].filter((id) => id !== UNSAVED_STATE_ID)
    await assertAuthorityOver(change, { stateIds })
    return plan
  })
}

/** Moves the users who are not in their right state, in case an update was missed. */
export async function repairStates(app: App): Promise<void> {
  const cause = { origin: 'automatic' } as const
  const plan = await planReassignment(createBrakeContext(app), cause)
  if (plan.userIds.length === 0) return
  await app.change(MUSTER_ACTOR, (change) => applyInBatches(change, stateAssignmentWork, cause, () => plan))
}
