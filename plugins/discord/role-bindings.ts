// A binding says which Discord role belongs to which group. Bindings are stored in the table `roles`, so they
// survive when a group or a role is renamed, and when a group is deleted.
import type { ServiceGroup, Sql } from '@muster-auth/sdk'
import { partition } from 'es-toolkit'
import type { Bot } from './bot.ts'
import { compareRank, isRoleBelowBot, type Guild, type Member, type Role } from './guild.ts'
import { listPrivileges } from './permissions.ts'
import { toNameKey } from './text.ts'

export interface RoleBinding {
  /** The group, with the name that it had when Muster last named the role. */
  readonly group: ServiceGroup
  readonly role: Role
  /** This is false for an existing role that has the group's name and that Muster has not taken over yet. */
  readonly isSaved: boolean
}

export interface RolePlan {
  readonly guild: Guild
  /** The roles that Muster adds and removes, by group id. The role of a deleted group is only removed. */
  readonly bindings: ReadonlyMap<string, RoleBinding>
  /** The reason why a group cannot have a role, by group id. */
  readonly problems: ReadonlyMap<string, string>
}

/** Loads the saved bindings whose role still exists. */
export async function loadBindings(sql: Sql, guild: Guild): Promise<RoleBinding[]> {
  const rows = await sql<ServiceGroup & { roleId: string }>`
    SELECT group_id AS id, group_name AS name, role_id AS "roleId" FROM roles ORDER BY 1`
  const roles = new Map(guild.roles.map((role) => [role.id, role]))
  return rows.flatMap(({ roleId, ...group }) => {
    const role = roles.get(roleId)
    return role ? { group, role, isSaved: true } : []
  })
}

export async function saveBinding(sql: Sql, group: ServiceGroup, role: Role): Promise<void> {
  await sql`DELETE FROM roles WHERE role_id = ${role.id} AND group_id <> ${group.id}`
  await sql`
    INSERT INTO roles VALUES (${group.id}, ${role.id}, ${group.name})
    ON CONFLICT (group_id) DO UPDATE SET role_id = excluded.role_id, group_name = excluded.group_name`
}

export const formatRoleTooHigh = ({ name }: Role): string =>
  `The role "${name}" is not below the bot's highest role.`

/** A user who may name a group must not gain privileges on Discord by naming it after a privileged role. */
function findTakeoverProblem({ settings }: Bot, guild: Guild, role: Role): string | undefined {
  if (!isRoleBelowBot(guild, role)) return formatRoleTooHigh(role)
  const privileges = listPrivileges(guild, role)
  if (privileges.length === 0 || settings.takeOverRoleIds.includes(role.id)) return undefined
  return (
    `The role "${role.name}" is not taken over, because it has ${privileges.join(', ')}. ` +
    `Add "${role.id}" to takeOverRoleIds, or rename the group.`
  )
}

/** Matches groups to existing roles, first by saved binding and then by name. It writes nothing. */
export async function planRoles(bot: Bot, guild: Guild): Promise<RolePlan> {
  const { sql, managedGroups, reservedNames } = bot.context
  const reserved = new Set(reservedNames.map(toNameKey))
  const canBind = (role: Role) => role.id !== guild.id && !role.managed && !reserved.has(toNameKey(role.name))
  const saved = (await loadBindings(sql, guild)).filter(({ role }) => canBind(role))
  const bindings = new Map(saved.map((binding) => [binding.group.id, binding]))
  const problems = new Map<string, string>()

  const [bound, unbound] = partition(managedGroups, ({ id }) => bindings.has(id))
  const boundRoles = new Set(bound.map(({ id }) => bindings.get(id)?.role))
  const rolesByName = Map.groupBy(guild.roles.filter(canBind).toSorted(compareRank), ({ name }) =>
    toNameKey(name),
  )
  // If a state and a group have the same name, the state gets the role.
  for (const group of partition(unbound, ({ id }) => id.startsWith('state:')).flat()) {
    const role = rolesByName.get(toNameKey(group.name))?.find((candidate) => !boundRoles.has(candidate))
    // Anybody can name a corporation after a role that opens a private channel.
    if (!role || group.isNameUntrusted) continue
    const problem = findTakeoverProblem(bot, guild, role)
    if (problem) {
      problems.set(group.id, problem)
      continue
    }
    const staleBinding = saved.find((binding) => binding.role === role)
    if (staleBinding) bindings.delete(staleBinding.group.id)
    bindings.set(group.id, { group, role, isSaved: false })
    boundRoles.add(role)
  }
  return { guild, bindings, problems }
}

/** Returns the bindings of the roles that a member has. */
export const getMemberBindings = ({ bindings }: RolePlan, member: Member): RoleBinding[] =>
  [...bindings.values()].filter(({ role }) => member.roles.includes(role.id))
