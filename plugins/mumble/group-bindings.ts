// A binding says which group of Mumble's root channel stands for one of Muster's groups or states.
import { once } from 'es-toolkit'
import {
  editAcl,
  findGroup,
  isGroupEmpty,
  listGroupsInAllRules,
  withGroup,
  withGroupRenamed,
  withMembers,
  withoutEmptyGroup,
} from './acl.ts'
import { ROOT_CHANNEL, type MumbleContext } from './ice/client.ts'
import { onException } from './ice/errors.ts'
import { BUILT_IN_GROUPS, cleanGroupName, createNameMatcher, findFreeName } from './names.ts'
import { filterOwnedIds } from './ownership.ts'

interface GroupBinding {
  /** The id in Muster, such as `group:7`. */
  readonly id: string
  readonly wantedName: string
  /** The name on Mumble. It is `wantedName`, with a number added if that name was taken. */
  readonly name: string
  /** This is set during a rename, so that an interrupted rename can be finished later. */
  readonly formerName: string | null
}

const listReservedNames = ({ reservedNames }: MumbleContext) => reservedNames.map(cleanGroupName)

/** Leaves out the groups whose name has been reserved since, because Muster must no longer touch them. */
export async function loadBindings(context: MumbleContext): Promise<GroupBinding[]> {
  const isReserved = createNameMatcher(listReservedNames(context))
  const bindings = await context.sql<GroupBinding>`
    SELECT id, wanted_name AS "wantedName", name, former_name AS "formerName" FROM groups ORDER BY id`
  return bindings.filter(({ name }) => !isReserved(name))
}

async function finishRename(
  { mumble, sql }: MumbleContext,
  { id, name, formerName }: GroupBinding,
): Promise<void> {
  if (formerName === null) return
  // An empty group stands in for the former name until no rule mentions it, as the rename may be interrupted.
  const needsPlaceholder = mumble.quirks.linksRulesToGroups && formerName !== name
  for (const channelId of await mumble.channelIds()) {
    await editAcl(mumble, channelId, (acl) => {
      const renamed = withGroupRenamed(acl, formerName, name)
      return needsPlaceholder && channelId === ROOT_CHANNEL ? withGroup(renamed, formerName) : renamed
    }).catch(onException('InvalidChannel', undefined))
  }
  if (needsPlaceholder) await editAcl(mumble, ROOT_CHANNEL, (acl) => withoutEmptyGroup(acl, formerName))
  await sql`UPDATE groups SET former_name = NULL WHERE id = ${id}`
}

async function removeOwnedMembers(context: MumbleContext, { name }: GroupBinding): Promise<void> {
  const { mumble } = context
  const group = findGroup(await mumble.acl(ROOT_CHANNEL), name)
  const ownedIds = await filterOwnedIds(context, group?.added ?? [])
  await editAcl(mumble, ROOT_CHANNEL, (acl) => {
    const emptied = withMembers(acl, name, new Set(), ownedIds)
    // A rule in any channel may still mention the group.
    return mumble.quirks.linksRulesToGroups ? emptied : withoutEmptyGroup(emptied, name)
  })
}

/**
 * Finishes interrupted renames and unbinds the groups that Muster no longer manages. Returns the rest by id.
 */
async function cleanUpBindings(context: MumbleContext): Promise<Map<string, GroupBinding>> {
  const managedIds = new Set(context.managedGroups.map(({ id }) => id))
  const kept = new Map<string, GroupBinding>()
  for (const binding of await loadBindings(context)) {
    await finishRename(context, binding)
    if (managedIds.has(binding.id)) kept.set(binding.id, binding)
    else await removeOwnedMembers(context, binding)
  }
  await context.sql`DELETE FROM groups WHERE id <> ALL(${[...kept.keys()]})`
  return kept
}

/** Updates the bindings for new, deleted and renamed groups. Returns the names on Mumble, by group id. */
export async function syncGroupBindings(context: MumbleContext): Promise<Map<string, string>> {
  const { mumble, sql, log, managedGroups } = context
  const bindings = await cleanUpBindings(context)
  const { groups: existing } = await mumble.acl(ROOT_CHANNEL)
  const boundNames = new Set(bindings.values().map(({ name }) => name))
  const unboundGroups = existing.filter(({ name }) => !boundNames.has(name))

  const loadNamesInRules = once(() => listGroupsInAllRules(mumble))

  const wanted = managedGroups.map((group) => ({ ...group, wantedName: cleanGroupName(group.name) }))
  // Renames come first, because they free names that new groups may want.
  for (const group of wanted.toSorted((a, b) => Number(bindings.has(b.id)) - Number(bindings.has(a.id)))) {
    const { id, wantedName, isNameUntrusted } = group
    const previous = bindings.get(id)
    if (previous?.wantedName === wantedName) continue

    // An admin creates an empty group on Mumble to write rules about it, so a new group may take it over. A
    // group that has members is in use, and is never taken over. Nor may a name that a stranger chose claim a rule.
    const namesInRules = isNameUntrusted ? await loadNamesInRules() : []
    const name = findFreeName(wantedName, '-', [
      ...BUILT_IN_GROUPS,
      ...listReservedNames(context),
      ...namesInRules.filter((each) => each !== previous?.name),
      ...unboundGroups.flatMap((each) =>
        previous || isNameUntrusted || !isGroupEmpty(each) ? each.name : [],
      ),
      ...bindings.values().flatMap((binding) => (binding === previous ? [] : [binding.name])),
    ])
    if (name !== wantedName) log.warn("A group's name is taken on Mumble", { group: group.name, given: name })

    const binding = { id, wantedName, name, formerName: previous?.name ?? null }
    await sql`
      INSERT INTO groups (id, wanted_name, name) VALUES (${id}, ${wantedName}, ${name})
      ON CONFLICT (id) DO UPDATE SET wanted_name = ${wantedName}, name = ${name}, former_name = groups.name`
    await finishRename(context, binding)
    bindings.set(id, binding)
  }
  return new Map(bindings.values().map(({ id, name }) => [id, name]))
}
