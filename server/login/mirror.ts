import { groupName, insertGroup } from '../groups/manage.ts'
import { moveMembers } from '../groups/members.ts'
import type { Change } from '../platform/change.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { nameKey } from '../platform/validation.ts'
import { titleOf, type Backend } from './chain.ts'

interface Candidate {
  readonly id: number
  readonly name: string
  readonly backendId: string | null
  readonly isMember: boolean
  readonly isSmart: boolean
  readonly admitsState: boolean
}

export interface MirrorPlan {
  readonly create: readonly string[]
  readonly join: readonly Candidate[]
  readonly leave: readonly Candidate[]
}

const CANDIDATES = `
  SELECT place::int, g.id, g.name, g.backend_id AS "backendId", m.user_id IS NOT NULL AS "isMember",
    EXISTS (SELECT FROM smart_groups WHERE group_id = g.id) AS "isSmart",
    (SELECT coalesce(bool_or(state_id = asked.state_id), true) FROM group_states WHERE group_id = g.id) AS "admitsState"
  FROM unnest(${keyList('int', 1)}, ${keyList('int', 2)}) WITH ORDINALITY AS asked(user_id, state_id, place)
  CROSS JOIN groups g LEFT JOIN memberships m ON m.group_id = g.id AND m.user_id = asked.user_id
  WHERE m.user_id IS NOT NULL OR ($3::jsonb -> (place::int - 1)) = 'null' OR ($3::jsonb -> (place::int - 1)) ? g.name`

/** For each user, the groups that they are in or that have exactly these names, or with null all. */
const candidates: SharedBatchLoader<{ user: User; names: readonly string[] | null }, Candidate[]> = async (
  asked,
  db,
) => {
  const rows = await db.prepared.query<Candidate & { place: number }>(CANDIDATES, [
    asked.map(({ user }) => user.id),
    asked.map(({ user }) => user.stateId),
    toStorableJson(asked.map(({ names }) => names)),
  ])
  const byPlace = Map.groupBy(rows, ({ place }) => place)
  return asked.map((_each, index) => byPlace.get(index + 1) ?? [])
}

/** An equal name alone must not admit anybody to a group, nor may a backend overrule a group's filters. */
export const mirrors = (
  { id, definition }: Backend,
  { name, backendId, isSmart }: Pick<Candidate, 'name' | 'backendId' | 'isSmart'>,
): boolean =>
  !isSmart &&
  (backendId === id ||
    (definition.adoptsGroups ?? []).some((adopted) => nameKey(adopted) === nameKey(name))) &&
  definition.managesGroup?.(name) !== false

/** How the user's groups must change to match a backend's list, or undefined if they need not. */
export async function planMirror(
  db: Db,
  backend: Backend,
  user: User,
  listed: readonly string[],
): Promise<MirrorPlan | undefined> {
  const names = listed.flatMap((name) => groupName.safeParse(name).data ?? [])
  const wanted = new Map(names.map((name) => [nameKey(name), name]))
  const missingFrom = (known: readonly { name: string }[]) => {
    const keys = new Set(known.map(({ name }) => nameKey(name)))
    return [...wanted].flatMap(([key, name]) => (keys.has(key) ? [] : name))
  }

  let groups = await db.load(candidates, { user, names })
  let create = missingFrom(groups)
  if (create.length > 0) {
    groups = await db.load(candidates, { user, names: null })
    create = missingFrom([...groups, ...(await db.prisma.reservedGroupName.findMany())])
  }

  const own = groups.filter((group) => mirrors(backend, group))
  const join = own.filter(
    ({ name, isMember, admitsState }) => !isMember && admitsState && wanted.has(nameKey(name)),
  )
  const leave = own.filter(({ name, isMember }) => isMember && !wanted.has(nameKey(name)))
  return create.length + join.length + leave.length > 0 ? { create, join, leave } : undefined
}

export async function applyMirror(
  change: Change,
  backend: Backend,
  userId: number,
  plan: MirrorPlan,
): Promise<void> {
  const title = titleOf(backend)
  const joining: { id: number; name: string }[] = [...plan.join]
  for (const name of plan.create) {
    const { id } = await insertGroup(change, { name, description: `Mirrored from ${title}.` })
    joining.push(await change.prisma.group.update({ where: { id }, data: { backendId: backend.id } }))
  }
  await moveMembers(change, 'backend', [
    ...joining.map((group) => ({
      group,
      userId,
      joined: true,
      reason: `${title} lists them in this group.`,
    })),
    ...plan.leave.map((group) => ({
      group,
      userId,
      joined: false,
      reason: `${title} no longer lists them in this group.`,
    })),
  ])
}
