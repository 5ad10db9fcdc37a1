// Keeps a user's memberships in sync with the groups that a backend lists for them.
import type { Change } from '../platform/change.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { translatable, type OwnedMessage } from '../platform/message.ts'
import { getBackendTitle, type Backend } from './backends.ts'
import { createMirroredGroup, planRenames, renameGroups, saveBinding } from './group-bindings.ts'
import type { ReportedIdentity } from './identity.ts'
import { listReportedGroups, matchGroups, type GroupMatch, type KnownGroup } from './match-groups.ts'

interface CandidateGroup extends KnownGroup {
  readonly isMember: boolean
  readonly allowsState: boolean
}

export interface MirrorPlan extends Pick<GroupMatch, 'create' | 'bind'> {
  /** Whether a group can now get a name that it has been waiting for. */
  readonly isRenameDue: boolean
  readonly join: readonly CandidateGroup[]
  readonly leave: readonly CandidateGroup[]
}

const CANDIDATE_GROUPS = `
  SELECT ordinal::int, g.id, g.name, g.backend_id AS "backendId", m.user_id IS NOT NULL AS "isMember",
    EXISTS (SELECT FROM smart_groups WHERE group_id = g.id) AS "isSmart",
    (SELECT to_json(own) FROM organization_groups own WHERE group_id = g.id) AS "organizationGroup",
    (SELECT coalesce(bool_or(state_id = requested.state_id), true) FROM group_states WHERE group_id = g.id) AS "allowsState",
    CASE WHEN b.group_id IS NOT NULL THEN json_build_object(
      'externalId', b.external_id, 'name', b.name, 'firstName', b.first_name, 'pendingName', b.pending_name) END AS binding
  FROM unnest(${keyList('int', 1)}, ${keyList('int', 2)}, ${keyList('text', 3)})
    WITH ORDINALITY AS requested(user_id, state_id, backend_id, ordinal)
  CROSS JOIN groups g LEFT JOIN memberships m ON m.group_id = g.id AND m.user_id = requested.user_id
  LEFT JOIN group_bindings b ON b.group_id = g.id AND b.backend_id = requested.backend_id
  WHERE m.user_id IS NOT NULL OR ($4::jsonb -> (ordinal::int - 1)) = 'null'
    OR ($4::jsonb -> (ordinal::int - 1)) ? g.name OR ($4::jsonb -> (ordinal::int - 1)) ? b.external_id`

/** Loads the groups that each user is in, and those with exactly these names or external ids. Null loads all groups. */
const loadCandidateGroups: SharedBatchLoader<
  { user: User; backendId: string; namesAndIds: readonly string[] | null },
  CandidateGroup[]
> = async (keys, db) => {
  const rows = await db.prepared.query<CandidateGroup & { ordinal: number }>(CANDIDATE_GROUPS, [
    keys.map(({ user }) => user.id),
    keys.map(({ user }) => user.stateId),
    keys.map(({ backendId }) => backendId),
    toStorableJson(keys.map(({ namesAndIds }) => namesAndIds)),
  ])
  const byOrdinal = Map.groupBy(rows, ({ ordinal }) => ordinal)
  return keys.map((_key, index) => byOrdinal.get(index + 1) ?? [])
}

const listReservedNames = async ({ prisma }: Db) =>
  (await prisma.reservedGroupName.findMany()).map(({ name }) => name)

/** Plans how the user's groups must change to match a backend's list. Returns undefined if they match already. */
export async function planMirror(
  db: Db,
  backend: Backend,
  user: User,
  identity: Pick<ReportedIdentity, 'groups' | 'groupDetails' | 'groupsFromHooks'>,
): Promise<MirrorPlan | undefined> {
  if (!identity.groups) return undefined
  const reported = listReportedGroups(identity)
  const load = (namesAndIds: string[] | null) =>
    db.load(loadCandidateGroups, { user, backendId: backend.id, namesAndIds })

  let groups = await load(reported.flatMap(({ name, externalId }) => [name ?? [], externalId ?? []].flat()))
  let match = matchGroups(backend, reported, groups, [])
  let isRenameDue = false
  const isAwaitingName = groups.some(({ id, binding }) => match.listedIds.has(id) && binding?.pendingName)
  if (match.create.length + match.bind.length > 0 || isAwaitingName) {
    // A name that seems to be free may be reserved, or may match an existing group in a different case.
    groups = await load(null)
    const reservedNames = await listReservedNames(db)
    match = matchGroups(backend, reported, groups, reservedNames)
    isRenameDue = planRenames(backend, groups, reservedNames).length > 0
  }

  const { create, bind, listedIds, unlistedIds } = match
  const join = groups.filter(({ id, isMember, allowsState }) => !isMember && allowsState && listedIds.has(id))
  const leave = groups.filter(({ id, isMember }) => isMember && unlistedIds.has(id))
  const isEmpty = !isRenameDue && create.length + bind.length + join.length + leave.length === 0
  return isEmpty ? undefined : { create, bind, isRenameDue, join, leave }
}

/** Creates, binds and renames the groups of a plan, but moves no members. Returns whether it has written anything. */
export async function writeMirroredGroups(
  change: Change,
  backend: Backend,
  user: User,
  { create, bind, isRenameDue }: MirrorPlan,
): Promise<boolean> {
  if (!isRenameDue && create.length + bind.length === 0) return false
  for (const { group, binding } of bind) await saveBinding(change, backend, group, binding)
  for (const group of create) await createMirroredGroup(change, backend, group)
  if (isRenameDue || [...create, ...bind].some(({ binding }) => binding?.pendingName)) {
    const groups = await change.load(loadCandidateGroups, { user, backendId: backend.id, namesAndIds: null })
    await renameGroups(change, backend, planRenames(backend, groups, await listReservedNames(change)))
  }
  return true
}

export const describeMirroredMove = (backend: Backend, joined: boolean): OwnedMessage =>
  joined
    ? translatable('{backend} lists them in this group.', { backend: getBackendTitle(backend) })
    : translatable('{backend} no longer lists them in this group.', { backend: getBackendTitle(backend) })
