// The guild as Discord describes it, and who outranks whom in it.
import { z } from '@muster-auth/sdk'
import { snowflake, type Api } from './api.ts'

export const roleSchema = z.object({
  id: snowflake,
  name: z.string(),
  position: z.int(),
  permissions: snowflake.transform(BigInt),
  managed: z.boolean(),
})

export const memberSchema = z.object({
  user: z.object({ id: snowflake }),
  nick: z.string().nullish(),
  roles: z.array(snowflake),
})

const guildSchema = z.object({
  id: snowflake,
  name: z.string(),
  owner_id: snowflake,
  roles: z.array(roleSchema),
})

export type Role = z.output<typeof roleSchema>
export type Member = z.output<typeof memberSchema>

/** The role `@everyone` has the guild's id. */
export type Guild = z.output<typeof guildSchema> & { readonly bot: Member }

export async function readGuild(api: Api, guildId: string, knownBotId?: string): Promise<Guild> {
  const botId =
    knownBotId ?? (await api.read(memberSchema.shape.user, { method: 'GET', path: '/users/@me' })).id
  const path = `/guilds/${guildId}`
  const guild = await api.read(guildSchema, { method: 'GET', path })
  return { ...guild, bot: await api.read(memberSchema, { method: 'GET', path: `${path}/members/${botId}` }) }
}

/** Lowest first. Of two roles in one position, the older is the higher. */
export const byRank = (a: Role, b: Role): number =>
  a.position - b.position || Number(BigInt(b.id) - BigInt(a.id))

export const rolesOf = (guild: Guild, member: Member): Role[] =>
  guild.roles.filter(({ id }) => id === guild.id || member.roles.includes(id))

export const isBelowBot = (guild: Guild, role: Role): boolean =>
  rolesOf(guild, guild.bot).some((own) => byRank(own, role) > 0)

/** Whether the hierarchy lets the bot rename this member. */
export const botOutranks = (guild: Guild, member: Member): boolean =>
  member.user.id !== guild.owner_id && rolesOf(guild, member).every((role) => isBelowBot(guild, role))
