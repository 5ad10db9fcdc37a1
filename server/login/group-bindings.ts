// A binding ties one of Muster's groups to a backend's id for a group. This file writes bindings, and follows renames.
import { uniqBy } from 'es-toolkit'
import { insertGroup, updateGroup } from '../groups/manage.ts'
import { notify } from '../notifications/notify.ts'
import type { Change } from '../platform/change.ts'
import { nameKey } from '../platform/text.ts'
import { getBackendTitle, type Backend } from './backends.ts'
import { isGroupMirrored, type Binding, type KnownGroup, type NewMirroredGroup } from './match-groups.ts'

interface Rename {
  readonly id: number
  readonly name: string
}

export async function createMirroredGroup(
  change: Change,
  backend: Backend,
  { name, binding }: NewMirroredGroup,
): Promise<void> {
  const description = `Mirrored from ${getBackendTitle(backend)}.`
  const { id } = await insertGroup(change, { name, description })
  const bindings = binding && { create: { ...binding, backendId: backend.id } }
  await change.prisma.group.update({ where: { id }, data: { backendId: backend.id, bindings } })
}

export async function saveBinding(
  change: Change,
  backend: Backend,
  group: KnownGroup,
  binding: Binding,
): Promise<void> {
  const key = { groupId: group.id, backendId: backend.id }
  await change.prisma.groupBinding.upsert({
    where: { groupId_backendId: key },
    create: { ...key, ...binding },
    update: binding,
  })
  change.emit({ type: 'group_saved', data: { groupId: String(group.id) } })
  const { externalId, name } = binding
  if (externalId) change.app.log.info({ ...key, externalId, name }, "A group is bound to a backend's group")
  else await reportAmbiguousGroup(change, backend, group)
}

/** This happens once for a group, because its binding without an id is written only once. */
async function reportAmbiguousGroup(
  change: Change,
  backend: Backend,
  { id, name }: KnownGroup,
): Promise<void> {
  const title = getBackendTitle(backend)
  change.app.log.warn(
    { groupId: id, backendId: backend.id, name },
    'The name of a mirrored group is ambiguous',
  )
  const superusers = await change.prisma.user.findMany({ where: { isSuperuser: true, isActive: true } })
  const notice = {
    groupId: id,
    kind: 'group_ambiguous',
    title: `Several groups in the directory are named ${name}`,
    message:
      `Muster cannot tell which group of ${title} is meant by ${name}, so nobody joins it. Its present members stay ` +
      'while they are in any group of that name, so check them. Then say in the settings of the backend which group ' +
      'is meant. For LDAP, add its DN to adoptsGroups. The others then get groups of their own.',
  }
  await notify(
    change,
    superusers.map((user) => ({ ...notice, userId: user.id })),
  )
}

/** Finds the groups that can get the name they wait for, which includes groups that swap names. Pass all groups. */
export function planRenames(
  backend: Backend,
  groups: readonly KnownGroup[],
  reservedNames: readonly string[],
): Rename[] {
  const waiting = groups.flatMap((group) =>
    group.binding?.pendingName && isGroupMirrored(backend, group)
      ? { id: group.id, name: group.binding.pendingName }
      : [],
  )
  // A group that cannot move keeps its name, which may in turn stop another group.
  for (let renames = uniqBy(waiting, ({ name }) => nameKey(name)); ;) {
    const movingIds = new Set(renames.map(({ id }) => id))
    const keptNames = groups.filter(({ id }) => !movingIds.has(id)).map(({ name }) => name)
    const taken = new Set([...keptNames, ...reservedNames].map(nameKey))
    const possible = renames.filter(({ name }) => !taken.has(nameKey(name)))
    if (possible.length === renames.length) return renames
    renames = possible
  }
}

export async function renameGroups(
  change: Change,
  backend: Backend,
  renames: readonly Rename[],
): Promise<void> {
  const groupIds = renames.map(({ id }) => id)
  // Names are unique, so the old ones must go first. No real name has a control character.
  await change.query('UPDATE groups SET name = chr(1) || id WHERE id = ANY($1)', [groupIds])
  for (const { id, name } of renames) await updateGroup(change.app, change.actor, id, { name })
  await change.prisma.groupBinding.updateMany({
    where: { backendId: backend.id, groupId: { in: groupIds } },
    data: { pendingName: null },
  })
}
