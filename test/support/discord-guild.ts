import { z } from 'zod'

export const PERMISSIONS = { invite: 1n, kick: 2n, administer: 8n, rename: 1n << 27n, manageRoles: 1n << 28n }

export class DiscordApiError extends Error {
  readonly status: number
  readonly body: object

  constructor(status: number, code: number, message: string, body: object = { code, message }) {
    super(message)
    this.status = status
    this.body = body
  }
}

export function throwApiError(status: number, code: number, message: string): never {
  throw new DiscordApiError(status, code, message)
}

export const parseOrThrow = <Schema extends z.ZodType>(schema: Schema, body: unknown) =>
  schema.safeParse(body).data ?? throwApiError(400, 50_035, 'Invalid Form Body')

/** Creates a guild that enforces Discord's rules. Tests edit it directly to act as its admins. */
export function createFakeGuild() {
  // Like real ids, these ids are too large for a double.
  let lastId = 912_345_678_901_234_567n
  const newId = () => String(++lastId)
  const id = newId()
  const roles: any[] = []
  const members = new Map<
    string,
    { user: { id: string; username: string; bot?: true }; nick: string | null; roles: string[] }
  >()

  /** A new role is the lowest. */
  function addRole(name: string, { permissions = 0n, ...fields }: any = {}) {
    const role = { id: newId(), name, position: 1, managed: false, mentionable: false, ...fields }
    roles.push(Object.assign(role, { permissions: String(permissions) }))
    return role
  }

  function addMember(
    memberRoles: { id: string }[] = [],
    { userId = newId(), nick = null, username = `user${userId.slice(-3)}`, bot }: any = {},
  ): string {
    members.set(userId, {
      user: { id: userId, username, ...(bot && { bot }) },
      nick,
      roles: memberRoles.map((role) => role.id),
    })
    return userId
  }

  const everyone = addRole('@everyone', { id, position: 0, permissions: 1n << 10n })
  const permissions = PERMISSIONS.invite | PERMISSIONS.kick | PERMISSIONS.rename | PERMISSIONS.manageRoles
  const botRole = addRole('Muster', { position: 10, managed: true, permissions })
  const [botId, ownerId] = [addMember([botRole], { bot: true }), addMember([], { username: 'owner' })]
  const twoFactor = { isRequired: false, hasBotOwnerEnabled: false }

  const member = (userId: string) => members.get(userId) ?? throwApiError(404, 10_007, 'Unknown Member')
  const getRoles = (userId: string) => roles.filter((role) => member(userId).roles.includes(role.id))
  const forbid = () => throwApiError(403, 50_013, 'Missing Permissions')

  return {
    id,
    botId,
    ownerId,
    everyone,
    botRole,
    roles,
    members,
    banned: new Set<string>(),
    hasMembersIntent: true,
    twoFactor,
    newId,
    addRole,
    addMember,
    member,
    role: (name: string) => roles.find((role) => role.name === name),
    /** Returns the names of a member's roles, sorted. */
    roleNames: (userId: string) =>
      getRoles(userId)
        .map(({ name }) => name)
        .toSorted(),
    deleteRole(role: any) {
      roles.splice(roles.indexOf(role), 1)
      for (const each of members.values())
        each.roles = each.roles.filter((memberRoles) => memberRoles !== role.id)
    },

    requirePermission(permission: bigint) {
      if ((BigInt(botRole.permissions) & (permission | PERMISSIONS.administer)) === 0n) forbid()
      const isModeration = permission === PERMISSIONS.kick || permission === PERMISSIONS.manageRoles
      if (isModeration && twoFactor.isRequired && !twoFactor.hasBotOwnerEnabled)
        throwApiError(403, 60_003, 'Two factor is required for this operation')
    },
    /** Returns a role, or throws unless the bot may give, take or edit it. */
    getManageableRole(roleId: string) {
      const role = roles.find((each) => each.id === roleId) ?? throwApiError(404, 10_011, 'Unknown Role')
      return role.managed || role === everyone || role.position >= botRole.position ? forbid() : role
    },
    /** Returns a member, or throws unless the bot may rename or kick them. */
    getManageableMember(userId: string) {
      const isHigher = getRoles(userId).some(({ position }) => position >= botRole.position)
      return isHigher || userId === ownerId ? forbid() : member(userId)
    },
  }
}

export type FakeGuild = ReturnType<typeof createFakeGuild>
