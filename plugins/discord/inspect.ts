import { ServiceError, z, type Account, type Observation } from '@muster-auth/sdk'
import type { Bot } from './bot.ts'
import { ERROR_CODES, hasErrorCode } from './client.ts'
import { isMemberBelowBot, memberSchema, type Member } from './guild.ts'
import { getMemberBindings, planRoles, type RoleBinding } from './role-bindings.ts'

const PAGE_SIZE = 1000

/** Fetches the members whose ids come next after the id `after`. */
export async function fetchMemberPage(bot: Pick<Bot, 'client' | 'guildPath'>, after: string, limit: number) {
  const path = `${bot.guildPath}/members?${new URLSearchParams({ limit: String(limit), after })}`
  try {
    return await bot.client.requestJson(z.array(memberSchema), { method: 'GET', path })
  } catch (error) {
    if (!hasErrorCode(error, ERROR_CODES.missingAccess)) throw error
    throw ServiceError.permanent('The bot cannot list members. Turn on its Server Members Intent.')
  }
}

export async function fetchAllMembers(bot: Bot): Promise<Map<string | null, Member>> {
  const members = new Map<string | null, Member>()
  for (let after = 0n; ;) {
    const page = await fetchMemberPage(bot, String(after), PAGE_SIZE)
    for (const member of page) {
      members.set(member.user.id, member)
      if (BigInt(member.user.id) > after) after = BigInt(member.user.id)
    }
    if (page.length < PAGE_SIZE) return members
  }
}

/** The role of a deleted group has no id that the server knows, so it is reported under a description. */
export const toGroupId = ({ context }: Bot, { group, role }: RoleBinding): string =>
  context.managedGroups.some(({ id }) => id === group.id) ? group.id : `${role.name} (of a deleted group)`

/** Reads the roles and nicknames of these accounts for the drift check, by user id. */
export async function inspectAccounts(bot: Bot, accounts: readonly Account[]) {
  const plan = await planRoles(bot, await bot.refreshGuild())
  const members = await fetchAllMembers(bot)
  // The end of a trial syncs every account, so no member has to stand in for a takeover in its forecast.
  const reportedTakeovers = new Set((await bot.context.isTrial()) ? plan.bindings.values() : [])

  function toGroupIds(binding: RoleBinding): string[] {
    const { group, role, isSaved } = binding
    if (isSaved || reportedTakeovers.has(binding)) return [toGroupId(bot, binding)]
    // An inspection must not write, but without a saved binding Muster would lose track of the role when the
    // group is renamed or deleted. So one member with the role is reported as drift, and the repair of that
    // member saves the binding. This also shows the takeover in a dry run.
    reportedTakeovers.add(binding)
    return [group.id, `${role.name} (a role to take over)`]
  }

  const toObservation = (member: Member): Observation => ({
    groupIds: getMemberBindings(plan, member).flatMap(toGroupIds),
    nickname:
      bot.settings.syncNicknames && isMemberBelowBot(plan.guild, member) ? (member.nick ?? '') : undefined,
  })

  return new Map(
    accounts.map(({ userId, externalId }) => {
      const member = members.get(externalId)
      return [userId, member ? toObservation(member) : null]
    }),
  )
}
