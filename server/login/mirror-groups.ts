// Keeps a user's memberships in sync with the groups that a backend lists for them.
import { groupName, insertGroup } from '../groups/manage.ts'
import type { Change } from '../platform/change.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { translatable, type OwnedMessage } from '../platform/message.ts'
import { nameKey } from '../platform/text.ts'
import { getBackendTitle, type Backend } from './backends.ts'

interface CandidateGroup {
  readonly id: number
  readonly name: string
  readonly backendId: string | null
  readonly isMember: boolean
  readonly isSmart: boolean
  readonly allowsState: boolean
}

export interface MirrorPlan {
  readonly create: readonly string[]
  readonly join: readonly CandidateGroup[]
  readonly leave: readonly CandidateGroup[]
}

const CANDIDATE_GROUPS = `
  SELECT ordinal::int, g.id, g.name, g.backend_id AS "backendId", m.user_id IS NOT NULL AS "isMember",
    EXISTS (SELECT FROM smart_groups WHERE group_id = g.id) AS "isSmart",
    (SELECT coalesce(bool_or(state_id = requested.state_id), true) FROM group_states WHERE group_id = g.id) AS "allowsState"
  FROM unnest(${keyList('int', 1)}, ${keyList('int', 2)}) WITH ORDINALITY AS requested(user_id, state_id, ordinal)
  CROSS JOIN groups g LEFT JOIN memberships m ON m.group_id = g.id AND m.user_id = requested.user_id
  WHERE m.user_id IS NOT NULL OR ($3::jsonb -> (ordinal::int - 1)) = 'null' OR ($3::jsonb -> (ordinal::int - 1)) ? g.name`

/** Loads the groups that each user is in, and the groups with exactly these names. Null names load all groups. */
const loadCandidateGroups: SharedBatchLoader<
  { user: User; names: readonly string[] | null },
  CandidateGroup[]
> = async (keys, db) => {
  const rows = await db.prepared.query<CandidateGroup & { ordinal: number }>(CANDIDATE_GROUPS, [
    keys.map(({ user }) => user.id),
    keys.map(({ user }) => user.stateId),
    toStorableJson(keys.map(({ names }) => names)),
  ])
  const byOrdinal = Map.groupBy(rows, ({ ordinal }) => ordinal)
  return keys.map((_key, index) => byOrdinal.get(index + 1) ?? [])
}

/**
 * Whether the backend decides the group's members. A matching name is not enough: the backend must have created or
 * adopted the group. A backend never overrules the filters of a smart group.
 */
export const isGroupMirrored = (
  { id, definition }: Backend,
  { name, backendId, isSmart }: Pick<CandidateGroup, 'name' | 'backendId' | 'isSmart'>,
): boolean =>
  !isSmart &&
  (backendId === id ||
    (definition.adoptsGroups ?? []).some((adopted) => nameKey(adopted) === nameKey(name))) &&
  definition.managesGroup?.(name) !== false

/** Plans how the user's groups must change to match a backend's list. Returns undefined if they match already. */
export async function planMirror(
  db: Db,
  backend: Backend,
  user: User,
  backendGroups: readonly string[],
): Promise<MirrorPlan | undefined> {
  const names = backendGroups.flatMap((name) => groupName.safeParse(name).data ?? [])
  const wanted = new Map(names.map((name) => [nameKey(name), name]))
  const listMissing = (known: readonly { name: string }[]) => {
    const knownKeys = new Set(known.map(({ name }) => nameKey(name)))
    return [...wanted].flatMap(([key, name]) => (knownKeys.has(key) ? [] : name))
  }

  let groups = await db.load(loadCandidateGroups, { user, names })
  let create = listMissing(groups)
  if (create.length > 0) {
    // A name that seems to be new may be reserved, or may match an existing group in a different case.
    groups = await db.load(loadCandidateGroups, { user, names: null })
    create = listMissing([...groups, ...(await db.prisma.reservedGroupName.findMany())])
  }

  const mirrored = groups.filter((group) => isGroupMirrored(backend, group))
  const join = mirrored.filter(
    ({ name, isMember, allowsState }) => !isMember && allowsState && wanted.has(nameKey(name)),
  )
  const leave = mirrored.filter(({ name, isMember }) => isMember && !wanted.has(nameKey(name)))
  return create.length + join.length + leave.length > 0 ? { create, join, leave } : undefined
}

export async function createMirroredGroups(
  change: Change,
  backend: Backend,
  names: readonly string[],
): Promise<void> {
  for (const name of names) {
    const { id } = await insertGroup(change, {
      name,
      description: `Mirrored from ${getBackendTitle(backend)}.`,
    })
    await change.prisma.group.update({ where: { id }, data: { backendId: backend.id } })
  }
}

export const describeMirroredMove = (backend: Backend, joined: boolean): OwnedMessage =>
  joined
    ? translatable('{backend} lists them in this group.', { backend: getBackendTitle(backend) })
    : translatable('{backend} no longer lists them in this group.', { backend: getBackendTitle(backend) })
