import { getMemberRoles, type Guild, type Role } from './guild.ts'

/** The bits of the permissions that give power over other members or over the guild. */
const PRIVILEGED_BITS = {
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

const PERMISSION_BITS = { ...PRIVILEGED_BITS, 'Create Invite': 0n }

export type Permission = keyof typeof PERMISSION_BITS

const hasBit = (role: Role | undefined, bit: bigint) => ((role?.permissions ?? 0n) & (1n << bit)) !== 0n

/** Lists the privileged permissions that a role has and `@everyone` does not have. */
export function listPrivileges(guild: Guild, role: Role): string[] {
  const everyone = guild.roles.find(({ id }) => id === guild.id)
  return Object.entries(PRIVILEGED_BITS).flatMap(([name, bit]) =>
    hasBit(role, bit) && !hasBit(everyone, bit) ? name : [],
  )
}

export const hasBotPermission = (guild: Guild, permission: Permission): boolean =>
  getMemberRoles(guild, guild.bot).some(
    (role) => hasBit(role, PERMISSION_BITS[permission]) || hasBit(role, PERMISSION_BITS.Administrator),
  )
