import { ServiceError, type Account, type ServiceGroup } from '@muster-auth/sdk'
import type { Bot } from './bot.ts'
import { ERROR_CODES, hasErrorCode } from './client.ts'
import { isMemberBelowBot, memberSchema, type Member } from './guild.ts'
import { setRoles } from './roles.ts'

const isUnknownMemberError = (error: unknown) =>
  hasErrorCode(error, ERROR_CODES.unknownMember, ERROR_CODES.unknownUser)

/**
 * Returns undefined only if Discord says that the user is not in the guild, or if there is no id. An imported
 * account may have no id.
 */
export async function findMember({ client, guildPath }: Bot, id: string | null): Promise<Member | undefined> {
  if (id === null) return undefined
  try {
    return await client.requestJson(memberSchema, { method: 'GET', path: `${guildPath}/members/${id}` })
  } catch (error) {
    if (isUnknownMemberError(error)) return undefined
    throw error
  }
}

export async function requireMember(bot: Bot, { externalId }: Pick<Account, 'externalId'>): Promise<Member> {
  const member = await findMember(bot, externalId)
  if (!member) throw ServiceError.gone()
  return member
}

export async function updateGroups(bot: Bot, account: Account, groups: readonly ServiceGroup[]) {
  const problems = await setRoles(bot, await requireMember(bot, account), groups)
  // The error is not `permanent`, because an admin fixes these problems on Discord, where Muster cannot see it.
  if (problems.length > 0) throw new Error(problems.join(' '))
}

/** The guild's owner, and any member who does not rank below the bot, keeps their nickname. */
export async function syncNickname(bot: Bot, account: Account, nick: string): Promise<void> {
  const member = await requireMember(bot, account)
  if (member.nick === nick || !isMemberBelowBot(await bot.getCachedGuild(), member)) return
  try {
    await bot.client.request({
      method: 'PATCH',
      path: `${bot.guildPath}/members/${member.user.id}`,
      body: { nick },
    })
  } catch (error) {
    if (hasErrorCode(error, ERROR_CODES.invalidBody))
      throw ServiceError.permanent(`Discord refuses the name "${nick}".`)
    throw error
  }
}

/** A member who has already left counts as kicked. */
export async function kickMember({ client, guildPath }: Bot, id: string): Promise<void> {
  try {
    await client.request({ method: 'DELETE', path: `${guildPath}/members/${id}` })
  } catch (error) {
    if (!isUnknownMemberError(error)) throw error
  }
}

/** Kicks the member. A member whom the bot cannot kick still loses the roles that Muster manages. */
export async function removeMember(bot: Bot, account: Account): Promise<void> {
  if (account.externalId === null) return
  try {
    return await kickMember(bot, account.externalId)
  } catch (error) {
    if (!hasErrorCode(error, ERROR_CODES.missingPermissions)) throw error
  }

  const member = await requireMember(bot, account)
  const guild = await bot.refreshGuild()
  const problems = await setRoles(bot, member, [])
  if (member.user.id !== guild.owner_id) {
    const reason = isMemberBelowBot(guild, member) ? 'it lacks Kick Members' : 'it does not outrank them'
    problems.unshift(`The bot cannot kick this member: ${reason}.`)
  }
  if (problems.length > 0) throw new Error(problems.join(' '))
  bot.context.log.warn("The guild's owner cannot be kicked, and has only lost roles", {
    userId: account.userId,
  })
}
