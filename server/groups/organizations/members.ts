// Keeps the members of the groups of corporations and alliances in step with their mains and states.
//
// There may be thousands of such groups, so all their moves share one target of the brake, and one event gives one
// hold. The reason keys of a move name the groups, and the brake applies its limits to each of them as well.
import { partition, uniq } from 'es-toolkit'
import { loadAdminTargets } from '../../brake/admin-rights.ts'
import { planBatches, weighIn, type Weigh } from '../../brake/brake.ts'
import { HOME_ID_SQL, listHoldEntries, updateHolds } from '../../brake/holds.ts'
import type { BrakeContext } from '../../brake/limits.ts'
import { recordMoves } from '../../brake/recent-moves.ts'
import { ORGANIZATION_GROUPS_TARGET as target } from '../../brake/subjects.ts'
import { MUSTER_ACTOR } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { applyInBatches, type BatchedWork } from '../../platform/batched-work.ts'
import type { Change } from '../../platform/change.ts'
import { keyList } from '../../platform/database/batches.ts'
import type { Db } from '../../platform/database/client.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'
import { translatable } from '../../platform/message.ts'
import { moveMembers } from '../members.ts'
import {
  findDueOrganizationMoves,
  USES_ORGANIZATION_GROUPS_SQL,
  usesOrganizationGroups,
  type OrganizationMove,
  type OrganizationUsers,
} from './due.ts'
import { createMissingGroups, renameOrganizationGroups } from './provide.ts'

type GetOrigin = (userId: number) => ChangeOrigin

interface OrganizationScope extends OrganizationUsers {
  readonly getOrigin: GetOrigin
}

const toKey = ({ group }: OrganizationMove) => `group:${group.id}` as const

/** The brake counts people, so all that one user loses, or gains, is one move to it. */
const bundleByUser = (moves: readonly OrganizationMove[], getOrigin: GetOrigin) =>
  Array.from(
    Map.groupBy(moves, ({ userId }) => userId),
    ([userId, own]) => {
      const things = own.map(({ group }) => translatable('the group {group}', { group: group.name }))
      return {
        userId,
        moves: own,
        reasonKeys: own.map(toKey),
        origin: own[0]?.isActive ? getOrigin(userId) : 'admin',
        reason: own[0]?.joined
          ? translatable('Would gain {things}.', { things })
          : translatable('Would lose {things}.', { things }),
      }
    },
  )

/** Puts the moves to the brake, and returns those that are allowed. */
async function weighDueMoves(
  context: BrakeContext,
  weigh: Weigh,
  due: readonly OrganizationMove[],
  getOrigin: GetOrigin,
) {
  const [gains, losses] = partition(due, ({ joined }) => joined)
  const adminTargets = gains.length > 0 ? await loadAdminTargets(context.app, context) : new Set()
  // A user's ordinary groups do not wait for their admin rights.
  const [adminGains, ordinaryGains] = partition(gains, (move) => adminTargets.has(toKey(move)))
  const adminIds = new Set(adminGains.map(({ userId }) => userId))
  const removals = await weigh({ kind: 'removal', target }, bundleByUser(losses, getOrigin))
  const additions = await weigh({ kind: 'addition', target }, [
    ...bundleByUser(adminGains, getOrigin).map((move) => ({ ...move, endsWait: true })),
    ...bundleByUser(ordinaryGains, getOrigin).map((move) => ({
      ...move,
      endsWait: !adminIds.has(move.userId),
    })),
  ])
  return { removals: removals.allowed, additions: additions.allowed }
}

/**
 * Drops from the holds the groups in which a move is no longer due. A rejection ends when the user's state or alliance
 * changes, because the admin saw the old one.
 */
async function updateHeldMoves(change: Change, scope: OrganizationScope, due: readonly OrganizationMove[]) {
  const entries = await listHoldEntries(change, { target }, scope.userIds)
  if (entries.length === 0) return
  const newCases = await change.tuples<[key: string]>(
    `SELECT hold_id || ' ' || user_id FROM hold_entries e JOIN users u ON u.id = user_id
     WHERE hold_id = ANY($1) AND status = 'rejected'
       AND (user_state_id, home_id) IS DISTINCT FROM (u.state_id, ${HOME_ID_SQL})`,
    [uniq(entries.map(({ holdId }) => holdId))],
  )
  const newCaseKeys = new Set(newCases.flat())
  const dueKeys = new Set(due.map((move) => `${move.userId} ${move.joined} ${toKey(move)}`))
  await updateHolds(
    change,
    entries.flatMap(({ holdId, userId, kind, reasonKeys }) => {
      if (newCaseKeys.has(`${holdId} ${userId}`)) return { holdId, userId, reasonKeys: [], origin: 'admin' }
      const remaining = reasonKeys.filter((key) => dueKeys.has(`${userId} ${kind === 'addition'} ${key}`))
      return remaining.length < reasonKeys.length
        ? { holdId, userId, reasonKeys: remaining, origin: scope.getOrigin(userId) }
        : []
    }),
  )
}

/** Makes the moves that are due for some users, as far as the brake allows. Their gains and losses commit together. */
export async function applyOrganizationMoves(change: Change, scope: OrganizationScope): Promise<void> {
  await createMissingGroups(change, scope)
  const due = await findDueOrganizationMoves(change, scope)
  await updateHeldMoves(change, scope, due)
  const { removals, additions } = await weighDueMoves(change, weighIn(change), due, scope.getOrigin)
  await moveMembers(
    change,
    'organization',
    [...additions, ...removals].flatMap(({ moves, origin, record }) =>
      moves.map((move) => ({ ...move, origin, record })),
    ),
  )
  await recordMoves(
    change,
    additions.flatMap(({ userId, record, endsWait }) =>
      endsWait ? { kind: 'addition', target, userId, record } : [],
    ),
  )
  await recordMoves(
    change,
    removals.map(({ userId, record }) => ({ kind: 'removal', target, userId, record })),
  )
}

/** Call this after the mains or states of some users may have changed. Without rules it takes one small statement. */
export async function followOrganizations(change: Change, scope: OrganizationScope): Promise<void> {
  if (scope.userIds.length > 0 && (await usesOrganizationGroups(change)))
    await applyOrganizationMoves(change, scope)
}

/**
 * Call this before an act on some users' characters, and call its result after the act and the moves between states.
 * The act is the origin only for those whose state, corporation or alliance it has changed, so that adding an alt does
 * not end a held move.
 */
export async function watchOrganizations(
  change: Change,
  userIds: readonly number[],
  getActOrigin: GetOrigin,
) {
  const loadMains = async () =>
    new Map(
      await change.prepared.tuples<[userId: number, organizations: string]>(
        `SELECT u.id, concat(corporation_id, ' ', alliance_id) FROM users u LEFT JOIN characters c ON c.id = main_character_id
         WHERE u.id = ANY(${keyList('int')}) AND ${USES_ORGANIZATION_GROUPS_SQL}`,
        [userIds],
      ),
    )
  const before = await loadMains()
  return async (stateOrigins: ReadonlyMap<number, ChangeOrigin>): Promise<void> => {
    if (before.size === 0) return
    const after = await loadMains()
    const switchedIds = userIds.filter((id) => before.get(id) !== after.get(id))
    const getOrigin = (id: number) =>
      stateOrigins.get(id) ?? (switchedIds.includes(id) ? getActOrigin(id) : 'automatic')
    await applyOrganizationMoves(change, { userIds, switchedIds, getOrigin })
  }
}

/** Weighs the moves that would follow from moves between states that have not been made yet. */
export async function weighOrganizationMoves(
  context: BrakeContext,
  weigh: Weigh,
  plannedStates: readonly { userId: number; to: number; origin: ChangeOrigin }[],
): Promise<void> {
  if (!(await usesOrganizationGroups(context))) return
  const origins = new Map(plannedStates.map(({ userId, origin }) => [userId, origin]))
  const due = await findDueOrganizationMoves(context, { userIds: [...origins.keys()], plannedStates })
  await weighDueMoves(context, weigh, due, (userId) => origins.get(userId) ?? 'automatic')
}

export const organizationMoveWork: BatchedWork<{ origin: ChangeOrigin }> = {
  kind: 'organization-groups',
  apply: (change, { origin }, userIds) =>
    applyOrganizationMoves(change, { userIds, getOrigin: () => origin }),
}

const listHeldUserIds = async (db: Db) =>
  (await listHoldEntries(db, { target }, 'everyone')).map(({ userId }) => userId)

/** Brings the groups, their names and everybody's memberships in line with the rules. */
export async function syncOrganizationGroups(change: Change, origin: ChangeOrigin): Promise<void> {
  await renameOrganizationGroups(change, 'all', origin)
  await createMissingGroups(change, { userIds: 'everyone' })
  await applyInBatches(change, organizationMoveWork, { origin }, async () => {
    const due = await findDueOrganizationMoves(change, { userIds: 'everyone' })
    const userIds = uniq([...due.map(({ userId }) => userId), ...(await listHeldUserIds(change))])
    return planBatches(change, userIds, (weigh) => weighDueMoves(change, weigh, due, () => origin))
  })
}

/** Makes up for any update that was missed, and for what an import has left as it was. */
export async function repairOrganizationGroups(app: App): Promise<void> {
  if (await usesOrganizationGroups(app.db))
    await app.change(MUSTER_ACTOR, (change) => syncOrganizationGroups(change, 'automatic'))
}
