import { ServiceError, z, type Account, type Observation } from '@muster-auth/sdk'
import { CODES, hasCode } from './api.ts'
import { heldBy, planRoles, type Binding } from './bindings.ts'
import type { Bot } from './bot.ts'
import { botOutranks, memberSchema, type Member } from './guild.ts'

const PAGE_SIZE = 1000

/** The members with the next higher ids. */
export async function readPage(bot: Pick<Bot, 'api' | 'base'>, after: string, limit: number) {
  const path = `${bot.base}/members?${new URLSearchParams({ limit: String(limit), after })}`
  try {
    return await bot.api.read(z.array(memberSchema), { method: 'GET', path })
  } catch (error) {
    if (!hasCode(error, CODES.missingAccess)) throw error
    throw ServiceError.permanent('The bot cannot list members. Turn on its Server Members Intent.')
  }
}

async function listMembers(bot: Bot): Promise<Map<string | null, Member>> {
  const members = new Map<string | null, Member>()
  for (let after = 0n; ;) {
    const page = await readPage(bot, String(after), PAGE_SIZE)
    for (const member of page) {
      members.set(member.user.id, member)
      if (BigInt(member.user.id) > after) after = BigInt(member.user.id)
    }
    if (page.length < PAGE_SIZE) return members
  }
}

export async function inspect(bot: Bot, accounts: readonly Account[]) {
  const plan = await planRoles(bot, await bot.currentGuild())
  const members = await listMembers(bot)
  const managed = new Set(bot.context.managedGroups.map(({ id }) => id))
  const announced = new Set<Binding>()

  function idsOf(binding: Binding): string[] {
    const { group, role, isRecorded } = binding
    if (!managed.has(group.id)) return [`${role.name} (of a deleted group)`]
    if (isRecorded || announced.has(binding)) return [group.id]
    // Only a repair may record a takeover, and without the record a later rename or deletion of the group
    // would lose the role. So one holder is reported, which also shows the takeover in a dry run.
    announced.add(binding)
    return [group.id, `${role.name} (a role to take over)`]
  }

  const observe = (member: Member): Observation => ({
    groupIds: heldBy(plan, member.roles).flatMap(idsOf),
    nickname: bot.settings.syncNicknames && botOutranks(plan.guild, member) ? (member.nick ?? '') : undefined,
  })

  return new Map(
    accounts.map(({ userId, externalId }) => {
      const member = members.get(externalId)
      return [userId, member ? observe(member) : null]
    }),
  )
}
