import { ServiceError, type Account, type ServiceGroup } from '@muster-auth/sdk'
import { CODES, hasCode } from './api.ts'
import type { Bot } from './bot.ts'
import { botOutranks, memberSchema, type Member } from './guild.ts'
import { setRoles } from './roles.ts'

const isAbsent = (error: unknown) => hasCode(error, CODES.unknownMember, CODES.unknownUser)

/** Undefined only if Discord says that they are not in the guild. An imported account may have no id. */
export async function findMember({ api, base }: Bot, id: string | null): Promise<Member | undefined> {
  if (id === null) return undefined
  try {
    return await api.read(memberSchema, { method: 'GET', path: `${base}/members/${id}` })
  } catch (error) {
    if (isAbsent(error)) return undefined
    throw error
  }
}

async function requireMember(bot: Bot, { externalId }: Account): Promise<Member> {
  const member = await findMember(bot, externalId)
  if (!member) throw ServiceError.gone()
  return member
}

/** What stands in the way is mended on Discord, where Muster does not see it. So it is never `permanent`. */
export async function updateGroups(bot: Bot, account: Account, groups: readonly ServiceGroup[]) {
  const problems = await setRoles(bot, await requireMember(bot, account), groups)
  if (problems.length > 0) throw new Error(problems.join(' '))
}

/** The owner, and whoever ranks with the bot or above it, keeps the name that they have. */
export async function syncNickname(bot: Bot, account: Account, nick: string): Promise<void> {
  const member = await requireMember(bot, account)
  if (member.nick === nick || !botOutranks(await bot.recentGuild(), member)) return
  try {
    await bot.api.send({ method: 'PATCH', path: `${bot.base}/members/${member.user.id}`, body: { nick } })
  } catch (error) {
    if (hasCode(error, CODES.invalidBody)) throw ServiceError.permanent(`Discord refuses the name "${nick}".`)
    throw error
  }
}

/** Kicks the member. One whom the bot cannot kick still loses the roles that Muster manages. */
export async function removeMember(bot: Bot, account: Account): Promise<void> {
  if (account.externalId === null) return
  try {
    await bot.api.send({ method: 'DELETE', path: `${bot.base}/members/${account.externalId}` })
    return
  } catch (error) {
    if (isAbsent(error)) return
    if (!hasCode(error, CODES.missingPermissions)) throw error
  }

  const member = await requireMember(bot, account)
  const guild = await bot.currentGuild()
  const problems = await setRoles(bot, member, [])
  if (member.user.id !== guild.owner_id) {
    const reason = botOutranks(guild, member) ? 'it lacks Kick Members' : 'it does not outrank them'
    problems.unshift(`The bot cannot kick this member: ${reason}.`)
  }
  if (problems.length > 0) throw new Error(problems.join(' '))
  bot.context.log.warn("The guild's owner cannot be kicked, and has only lost roles", {
    userId: account.userId,
  })
}
