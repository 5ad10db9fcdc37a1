import type { ServiceGroup } from '@muster-auth/sdk'
import type { Bot } from './bot.ts'
import { ERROR_CODES, hasErrorCode, isClientError } from './client.ts'
import { isRoleBelowBot, roleSchema, type Member, type Role } from './guild.ts'
import { hasBotPermission } from './permissions.ts'
import {
  formatRoleTooHigh,
  getMemberBindings,
  planRoles,
  saveBinding,
  type RolePlan,
} from './role-bindings.ts'
import { toRoleName } from './text.ts'

/**
 * The cached guild is good enough to add and remove known roles, but not to create, rename or take over a
 * role.
 */
function canUseCachedGuild(
  { guild, bindings }: RolePlan,
  member: Member,
  groups: readonly ServiceGroup[],
): boolean {
  return (
    // A role that is newer than the cache would be overlooked, and the member would keep it.
    member.roles.every((id) => guild.roles.some((role) => role.id === id)) &&
    hasBotPermission(guild, 'Manage Roles') &&
    bindings.values().every(({ isSaved }) => isSaved) &&
    groups.every(({ id, name }) => bindings.get(id)?.group.name === name)
  )
}

/**
 * Updates one role at a time, because sending the whole list would remove roles that others added meanwhile.
 */
async function applyPlan(
  bot: Bot,
  plan: RolePlan,
  member: Member,
  groups: readonly ServiceGroup[],
): Promise<string[]> {
  const { client, guildPath, context } = bot
  const { guild, bindings } = plan
  if (!hasBotPermission(guild, 'Manage Roles')) return ['The bot lacks the permission Manage Roles.']
  const memberPath = `${guildPath}/members/${member.user.id}`
  const problems: string[] = []

  /** If Discord refuses to update one role, the other roles must still be updated. */
  async function catchRefusal(roleName: string, update: () => Promise<unknown>): Promise<void> {
    try {
      await update()
    } catch (error) {
      const affectsAllRoles = hasErrorCode(error, ERROR_CODES.unknownMember, ERROR_CODES.twoFactorRequired)
      if (!isClientError(error) || affectsAllRoles) throw error
      problems.push(`The role "${roleName}": ${error.message}`)
    }
  }

  async function updateMemberRole(role: Role, method: 'PUT' | 'DELETE') {
    const path = `${memberPath}/roles/${role.id}`
    if (isRoleBelowBot(guild, role)) await catchRefusal(role.name, () => client.request({ method, path }))
    else problems.push(formatRoleTooHigh(role))
  }

  /** If the server crashes before the binding is saved, the next sync finds the new role by its name. */
  async function createAndAddRole(group: ServiceGroup) {
    const body = { name: toRoleName(group.name), permissions: '0', mentionable: false }
    const role = await client.requestJson(roleSchema, { method: 'POST', path: `${guildPath}/roles`, body })
    await saveBinding(context.sql, group, role)
    context.log.info('A role was made', { group: group.name, roleId: role.id })
    await client.request({ method: 'PUT', path: `${memberPath}/roles/${role.id}` })
  }

  async function renameRole(group: ServiceGroup, role: Role) {
    const body = { name: toRoleName(group.name) }
    if (role.name !== body.name)
      await client.request({ method: 'PATCH', path: `${guildPath}/roles/${role.id}`, body })
    await saveBinding(context.sql, group, role)
  }

  for (const { group, role } of bindings.values().filter(({ isSaved }) => !isSaved)) {
    await saveBinding(context.sql, group, role)
    context.log.info('A role was taken over', { group: group.name, roleId: role.id })
  }
  // Roles are removed first and created last, because the rate limit on creating roles can last for hours.
  for (const { group, role } of getMemberBindings(plan, member)) {
    if (!groups.some(({ id }) => id === group.id)) await updateMemberRole(role, 'DELETE')
  }
  for (const { role } of groups.flatMap(({ id }) => bindings.get(id) ?? [])) {
    if (!member.roles.includes(role.id)) await updateMemberRole(role, 'PUT')
  }
  for (const group of groups) {
    const binding = bindings.get(group.id)
    const problem = plan.problems.get(group.id)
    if (problem) problems.push(problem)
    else if (!binding) await catchRefusal(group.name, () => createAndAddRole(group))
    else if (binding.group.name !== group.name)
      await catchRefusal(group.name, () => renameRole(group, binding.role))
  }
  return problems
}

/**
 * Makes the roles of these groups the member's only managed roles, as far as possible. Returns a message for
 * each problem that prevented an update.
 */
export async function setRoles(bot: Bot, member: Member, groups: readonly ServiceGroup[]): Promise<string[]> {
  const cachedPlan = await planRoles(bot, await bot.getCachedGuild())
  if (canUseCachedGuild(cachedPlan, member, groups)) {
    const problems = await applyPlan(bot, cachedPlan, member, groups)
    if (problems.length === 0) return []
  }
  return applyPlan(bot, await planRoles(bot, await bot.refreshGuild()), member, groups)
}
