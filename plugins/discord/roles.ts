import type { ServiceGroup } from '@muster-auth/sdk'
import { CODES, hasCode, isRefused } from './api.ts'
import { heldBy, outOfReach, planRoles, record, type Plan } from './bindings.ts'
import type { Bot } from './bot.ts'
import { isBelowBot, roleSchema, type Member, type Role } from './guild.ts'
import { botMay } from './permissions.ts'
import { roleName } from './text.ts'

/** Only giving and taking known roles may rest on an earlier reading of the guild. */
function isRoutine({ guild, bindings }: Plan, groups: readonly ServiceGroup[]): boolean {
  return (
    botMay(guild, 'Manage Roles') &&
    bindings.values().every(({ isRecorded }) => isRecorded) &&
    groups.every(({ id, name }) => bindings.get(id)?.group.name === name)
  )
}

/** Makes the changes one by one, since a whole list of roles would undo what others gave meanwhile. */
async function apply(bot: Bot, plan: Plan, member: Member, groups: readonly ServiceGroup[]) {
  const { api, base, context } = bot
  const { guild, bindings, obstacles } = plan
  if (!botMay(guild, 'Manage Roles')) return ['The bot lacks the permission Manage Roles.']
  const problems: string[] = []

  /** One role that Discord refuses must not keep the others from being changed. */
  async function attempt<Result>(name: string, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work()
    } catch (error) {
      if (!isRefused(error) || hasCode(error, CODES.unknownMember)) throw error
      problems.push(`The role "${name}": ${error.message}`)
      return undefined
    }
  }

  async function change(role: Role, method: 'PUT' | 'DELETE') {
    const path = `${base}/members/${member.user.id}/roles/${role.id}`
    if (isBelowBot(guild, role)) await attempt(role.name, () => api.send({ method, path }))
    else problems.push(outOfReach(role))
  }

  /** After a crash before it is recorded, the new role is found by its name. */
  async function create(group: ServiceGroup) {
    const body = { name: roleName(group.name), permissions: '0', mentionable: false }
    const role = await api.read(roleSchema, { method: 'POST', path: `${base}/roles`, body })
    await record(context.sql, group, role)
    context.log.info('A role was made', { group: group.name, roleId: role.id })
    await api.send({ method: 'PUT', path: `${base}/members/${member.user.id}/roles/${role.id}` })
  }

  async function rename(group: ServiceGroup, role: Role) {
    const body = { name: roleName(group.name) }
    if (role.name !== body.name) await api.send({ method: 'PATCH', path: `${base}/roles/${role.id}`, body })
    await record(context.sql, group, role)
  }

  for (const { group, role } of bindings.values().filter(({ isRecorded }) => !isRecorded)) {
    await record(context.sql, group, role)
    context.log.info('A role was taken over', { group: group.name, roleId: role.id })
  }
  // Taking away comes first and making roles last, because that can be barred for hours.
  for (const { group, role } of heldBy(plan, member.roles)) {
    if (!groups.some(({ id }) => id === group.id)) await change(role, 'DELETE')
  }
  for (const { role } of groups.flatMap(({ id }) => bindings.get(id) ?? [])) {
    if (!member.roles.includes(role.id)) await change(role, 'PUT')
  }
  for (const group of groups) {
    const [binding, obstacle] = [bindings.get(group.id), obstacles.get(group.id)]
    if (obstacle) problems.push(obstacle)
    else if (!binding) await attempt(group.name, () => create(group))
    else if (binding.group.name !== group.name) await attempt(group.name, () => rename(group, binding.role))
  }
  return problems
}

/** Makes these groups' roles the member's only managed ones, as far as it can, and returns what stood in the way. */
export async function setRoles(bot: Bot, member: Member, groups: readonly ServiceGroup[]): Promise<string[]> {
  const recent = await planRoles(bot, await bot.recentGuild())
  // The reading does not know a role that was made since, and would leave it with the member.
  const isComplete = member.roles.every((id) => recent.guild.roles.some((role) => role.id === id))
  if (isComplete && isRoutine(recent, groups) && (await apply(bot, recent, member, groups)).length === 0)
    return []
  return apply(bot, await planRoles(bot, await bot.currentGuild()), member, groups)
}
