// This file reads the guild (the Discord server) and compares the ranks of its roles and members.
import { z } from '@muster-auth/sdk'
import { snowflake, type DiscordClient } from './client.ts'

export const roleSchema = z.object({
  id: snowflake,
  name: z.string(),
  position: z.int(),
  permissions: snowflake.transform(BigInt),
  managed: z.boolean(),
})

export const memberSchema = z.object({
  user: z.object({ id: snowflake, username: z.string().optional(), bot: z.boolean().optional() }),
  nick: z.string().nullish(),
  roles: z.array(snowflake),
})

const guildSchema = z.object({
  id: snowflake,
  name: z.string(),
  owner_id: snowflake,
  /** This is 1 if moderation requires two-factor authentication. */
  mfa_level: z.int().default(0),
  roles: z.array(roleSchema),
})

export type Role = z.output<typeof roleSchema>
export type Member = z.output<typeof memberSchema>

/** The role `@everyone` has the guild's id. */
export type Guild = z.output<typeof guildSchema> & { readonly bot: Member }

export async function fetchGuild(
  client: DiscordClient,
  guildId: string,
  knownBotId?: string,
): Promise<Guild> {
  const botId =
    knownBotId ??
    (await client.requestJson(memberSchema.shape.user, { method: 'GET', path: '/users/@me' })).id
  const path = `/guilds/${guildId}`
  const guild = await client.requestJson(guildSchema, { method: 'GET', path })
  const bot = await client.requestJson(memberSchema, { method: 'GET', path: `${path}/members/${botId}` })
  return { ...guild, bot }
}

/** Sorts the lowest role first. If two roles have the same position, the older role ranks higher. */
export const compareRank = (a: Role, b: Role): number =>
  a.position - b.position || Number(BigInt(b.id) - BigInt(a.id))

export const getMemberRoles = (guild: Guild, member: Member): Role[] =>
  guild.roles.filter(({ id }) => id === guild.id || member.roles.includes(id))

export const isRoleBelowBot = (guild: Guild, role: Role): boolean =>
  getMemberRoles(guild, guild.bot).some((botRole) => compareRank(botRole, role) > 0)

/** Whether the role hierarchy lets the bot rename or kick this member. */
export const isMemberBelowBot = (guild: Guild, member: Member): boolean =>
  member.user.id !== guild.owner_id &&
  getMemberRoles(guild, member).every((role) => isRoleBelowBot(guild, role))
