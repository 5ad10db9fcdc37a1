// Which group of Mumble's root channel stands for each of Muster's groups and states.
import { editAcl, groupIn, isEmpty, withGroupRenamed, withGroupVacated } from './acl.ts'
import type { Context } from './context.ts'
import { on } from './ice/faults.ts'
import { ROOT_CHANNEL } from './ice/operations.ts'
import { BUILT_IN_GROUPS, cleanGroupName, freeName, isAmong } from './names.ts'
import { ownIds } from './ownership.ts'

interface Link {
  /** Such as `group:7`. */
  readonly id: string
  readonly wantedName: string
  /** It has a number added if the wanted one was taken. */
  readonly name: string
  /** Set while a rename is under way, so that one which was cut short is finished later. */
  readonly formerName: string | null
}

const reservedOf = ({ reservedNames }: Context) => reservedNames.map(cleanGroupName)

/** Without those whose name has been reserved since, which are no longer Muster's to touch. */
export async function loadLinks(context: Context): Promise<Link[]> {
  const isReserved = isAmong(reservedOf(context))
  const links = await context.sql<Link>`
    SELECT id, wanted_name AS "wantedName", name, former_name AS "formerName" FROM groups ORDER BY id`
  return links.filter(({ name }) => !isReserved(name))
}

async function finishRename({ mumble, sql }: Context, { id, name, formerName }: Link): Promise<void> {
  if (formerName === null) return
  for (const channelId of await mumble.channelIds()) {
    await editAcl(mumble, channelId, (acl) => withGroupRenamed(acl, formerName, name)).catch(
      on('InvalidChannel', undefined),
    )
  }
  await sql`UPDATE groups SET former_name = NULL WHERE id = ${id}`
}

async function retire(context: Context, { name }: Link): Promise<void> {
  const group = groupIn(await context.mumble.acl(ROOT_CHANNEL), name)
  const leaving = await ownIds(context, group?.added ?? [])
  await editAcl(context.mumble, ROOT_CHANNEL, (acl) => withGroupVacated(acl, name, leaving))
}

/** Finishes what was cut short, and lets go of what Muster no longer manages. Returns the rest, by id. */
async function tidy(context: Context): Promise<Map<string, Link>> {
  const managed = new Set(context.managedGroups.map(({ id }) => id))
  const kept = new Map<string, Link>()
  for (const link of await loadLinks(context)) {
    await finishRename(context, link)
    if (managed.has(link.id)) kept.set(link.id, link)
    else await retire(context, link)
  }
  await context.sql`DELETE FROM groups WHERE id <> ALL(${[...kept.keys()]})`
  return kept
}

/** Follows Muster's groups as they come, go and are renamed. Returns their names on Mumble, by id. */
export async function alignGroups(context: Context): Promise<Map<string, string>> {
  const { mumble, sql, log, managedGroups } = context
  const links = await tidy(context)
  const { groups: existing } = await mumble.acl(ROOT_CHANNEL)
  const linked = new Set(links.values().map(({ name }) => name))
  const handMade = existing.filter(({ name }) => !linked.has(name))

  const wanted = managedGroups.map(({ id, name }) => ({ id, name, wantedName: cleanGroupName(name) }))
  // Renames first: they free names that new groups may want.
  for (const group of wanted.toSorted((a, b) => Number(links.has(b.id)) - Number(links.has(a.id)))) {
    const { id, wantedName } = group
    const old = links.get(id)
    if (old?.wantedName === wantedName) continue

    // An empty group was made to write rules about, and a new group takes it over. One with members is somebody's.
    const name = freeName(wantedName, '-', [
      ...BUILT_IN_GROUPS,
      ...reservedOf(context),
      ...handMade.flatMap((each) => (old || !isEmpty(each) ? each.name : [])),
      ...links.values().flatMap((link) => (link === old ? [] : [link.name])),
    ])
    if (name !== wantedName) log.warn("A group's name is taken on Mumble", { group: group.name, given: name })

    const link = { id, wantedName, name, formerName: old?.name ?? null }
    await sql`
      INSERT INTO groups (id, wanted_name, name) VALUES (${id}, ${wantedName}, ${name})
      ON CONFLICT (id) DO UPDATE SET wanted_name = ${wantedName}, name = ${name}, former_name = groups.name`
    await finishRename(context, link)
    links.set(id, link)
  }
  return new Map(links.values().map(({ id, name }) => [id, name]))
}
