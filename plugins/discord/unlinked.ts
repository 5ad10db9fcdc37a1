// Members of the guild whom no user has linked.
import { ServiceError, type Account, type UnlinkedAccount } from '@muster-auth/sdk'
import type { Bot } from './bot.ts'
import { isMemberBelowBot, type Guild, type Member } from './guild.ts'
import { fetchAllMembers, toGroupId } from './inspect.ts'
import { kickMember, requireMember } from './members.ts'
import { hasBotPermission } from './permissions.ts'
import { getMemberBindings, planRoles } from './role-bindings.ts'
import { setRoles } from './roles.ts'

export async function listUnlinked(bot: Bot, accounts: readonly Account[]): Promise<UnlinkedAccount[]> {
  const plan = await planRoles(bot, await bot.refreshGuild())
  const linkedIds = new Set(accounts.map(({ externalId }) => externalId))
  return [...(await fetchAllMembers(bot)).values()]
    .filter(({ user }) => !user.bot && user.id !== plan.guild.bot.user.id && !linkedIds.has(user.id))
    .map((member) => ({
      externalId: member.user.id,
      username: member.user.username ?? member.user.id,
      groupIds: getMemberBindings(plan, member).map((binding) => toGroupId(bot, binding)),
    }))
}

function findKickProblem(guild: Guild, member: Member): string | undefined {
  if (member.user.id === guild.owner_id) return "Nobody can kick the server's owner."
  if (!isMemberBelowBot(guild, member)) return 'The bot cannot kick this member: it does not outrank them.'
  return hasBotPermission(guild, 'Kick Members') ? undefined : 'The bot lacks the permission Kick Members.'
}

/** A member who cannot be kicked keeps their roles, because the admin has not asked to remove those alone. */
export async function removeUnlinked(bot: Bot, externalId: string, how: 'groups' | 'account'): Promise<void> {
  const member = await requireMember(bot, { externalId })
  if (how === 'groups') {
    const problems = await setRoles(bot, member, [])
    if (problems.length > 0) throw ServiceError.permanent(problems.join(' '))
    return
  }
  const problem = findKickProblem(await bot.getCachedGuild(), member)
  if (problem) throw ServiceError.permanent(problem)
  await kickMember(bot, externalId)
}
