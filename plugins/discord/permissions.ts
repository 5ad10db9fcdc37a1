import { rolesOf, type Guild, type Role } from './guild.ts'

/** The bits of the permissions that give power over other members or over the guild. */
const POWERS = {
  'Kick Members': 1n,
  'Ban Members': 2n,
  Administrator: 3n,
  'Manage Channels': 4n,
  'Manage Server': 5n,
  'View Audit Log': 7n,
  'Manage Messages': 13n,
  'Mention Everyone': 17n,
  'Mute Members': 22n,
  'Deafen Members': 23n,
  'Move Members': 24n,
  'Manage Nicknames': 27n,
  'Manage Roles': 28n,
  'Manage Webhooks': 29n,
  'Manage Expressions': 30n,
  'Manage Events': 33n,
  'Manage Threads': 34n,
  'Timeout Members': 40n,
}

const BITS = { ...POWERS, 'Create Invite': 0n }

export type Permission = keyof typeof BITS

const has = (role: Role | undefined, bit: bigint) => ((role?.permissions ?? 0n) & (1n << bit)) !== 0n

/** The powers that a role gives beyond what everyone has. */
export function powersOf(guild: Guild, role: Role): string[] {
  const everyone = guild.roles.find(({ id }) => id === guild.id)
  return Object.entries(POWERS).flatMap(([name, bit]) => (has(role, bit) && !has(everyone, bit) ? name : []))
}

export const botMay = (guild: Guild, permission: Permission): boolean =>
  rolesOf(guild, guild.bot).some((role) => has(role, BITS[permission]) || has(role, BITS.Administrator))
