// Which role stands for which group. The table remembers that through renames, and after a group is deleted.
import type { Migration, ServiceGroup, Sql } from '@muster-auth/sdk'
import { partition } from 'es-toolkit'
import type { Bot } from './bot.ts'
import { byRank, isBelowBot, type Guild, type Role } from './guild.ts'
import { powersOf } from './permissions.ts'
import { nameKey } from './text.ts'

export const bindingsMigration: Migration = {
  name: 'roles',
  sql: 'CREATE TABLE roles (group_id text PRIMARY KEY, role_id text NOT NULL UNIQUE, group_name text NOT NULL)',
}

export interface Binding {
  /** Under the name that it had when the role was last named. */
  readonly group: ServiceGroup
  readonly role: Role
  /** False for a role of the same name that is yet to be taken over. */
  readonly isRecorded: boolean
}

export interface Plan {
  readonly guild: Guild
  /** The roles that Muster gives and takes, by group id. Those of deleted groups are only taken. */
  readonly bindings: ReadonlyMap<string, Binding>
  /** Why a group can have no role, by group id. */
  readonly obstacles: ReadonlyMap<string, string>
}

export async function recordedBindings(sql: Sql, guild: Guild): Promise<Binding[]> {
  const rows = await sql<ServiceGroup & { roleId: string }>`
    SELECT group_id AS id, group_name AS name, role_id AS "roleId" FROM roles ORDER BY 1`
  const roles = new Map(guild.roles.map((role) => [role.id, role]))
  return rows.flatMap(({ roleId, ...group }) => {
    const role = roles.get(roleId)
    return role ? { group, role, isRecorded: true } : []
  })
}

export async function record(sql: Sql, group: ServiceGroup, role: Role): Promise<void> {
  await sql`DELETE FROM roles WHERE role_id = ${role.id} AND group_id <> ${group.id}`
  await sql`
    INSERT INTO roles VALUES (${group.id}, ${role.id}, ${group.name})
    ON CONFLICT (group_id) DO UPDATE SET role_id = excluded.role_id, group_name = excluded.group_name`
}

export const outOfReach = ({ name }: Role): string =>
  `The role "${name}" is not below the bot's highest role.`

/** Whoever may name a group must not gain power on Discord by that alone. */
function objectionTo({ settings }: Bot, guild: Guild, role: Role): string | undefined {
  if (!isBelowBot(guild, role)) return outOfReach(role)
  const powers = powersOf(guild, role)
  if (powers.length === 0 || settings.takeOverRoleIds.includes(role.id)) return undefined
  return (
    `The role "${role.name}" is not taken over, because it has ${powers.join(', ')}. ` +
    `Add "${role.id}" to takeOverRoleIds, or rename the group.`
  )
}

/** Works out the role of every group that has one. It writes nothing. */
export async function planRoles(bot: Bot, guild: Guild): Promise<Plan> {
  const { sql, managedGroups, reservedNames } = bot.context
  const reserved = new Set(reservedNames.map(nameKey))
  const isOpen = (role: Role) => role.id !== guild.id && !role.managed && !reserved.has(nameKey(role.name))
  const recorded = (await recordedBindings(sql, guild)).filter(({ role }) => isOpen(role))
  const bindings = new Map(recorded.map((binding) => [binding.group.id, binding]))
  const obstacles = new Map<string, string>()

  const [bound, unbound] = partition(managedGroups, ({ id }) => bindings.has(id))
  const taken = new Set(bound.map(({ id }) => bindings.get(id)?.role))
  const byName = Map.groupBy(guild.roles.filter(isOpen).toSorted(byRank), ({ name }) => nameKey(name))
  // A state comes before a group of the same name.
  for (const group of partition(unbound, ({ id }) => id.startsWith('state:')).flat()) {
    const role = byName.get(nameKey(group.name))?.find((each) => !taken.has(each))
    if (!role) continue
    const objection = objectionTo(bot, guild, role)
    if (objection) {
      obstacles.set(group.id, objection)
      continue
    }
    const leftover = recorded.find((binding) => binding.role === role)
    if (leftover) bindings.delete(leftover.group.id)
    bindings.set(group.id, { group, role, isRecorded: false })
    taken.add(role)
  }
  return { guild, bindings, obstacles }
}

/** The bindings whose roles a member holds. */
export const heldBy = ({ bindings }: Plan, roleIds: readonly string[]): Binding[] =>
  [...bindings.values()].filter(({ role }) => roleIds.includes(role.id))
