import { z } from 'zod'

export const MAY = { invite: 1n, kick: 2n, administer: 8n, rename: 1n << 27n, manageRoles: 1n << 28n }

export class Refused extends Error {
  readonly status: number
  readonly body: object

  constructor(status: number, code: number, message: string, body: object = { code, message }) {
    super(message)
    this.status = status
    this.body = body
  }
}

export function refuse(status: number, code: number, message: string): never {
  throw new Refused(status, code, message)
}

export const valid = <Schema extends z.ZodType>(schema: Schema, body: unknown) =>
  schema.safeParse(body).data ?? refuse(400, 50_035, 'Invalid Form Body')

/** A guild with its rules, and what people can do to it by hand. */
export function standInGuild() {
  // Beyond what a double can hold, as real ids are.
  let lastId = 912_345_678_901_234_567n
  const newId = () => String(++lastId)
  const id = newId()
  const roles: any[] = []
  const members = new Map<string, { user: { id: string }; nick: string | null; roles: string[] }>()

  /** A new role is the lowest. */
  function addRole(name: string, { permissions = 0n, ...fields }: any = {}) {
    const role = { id: newId(), name, position: 1, managed: false, mentionable: false, ...fields }
    roles.push(Object.assign(role, { permissions: String(permissions) }))
    return role
  }

  function addMember(held: { id: string }[] = [], { userId = newId(), nick = null }: any = {}): string {
    members.set(userId, { user: { id: userId }, nick, roles: held.map((role) => role.id) })
    return userId
  }

  const everyone = addRole('@everyone', { id, position: 0, permissions: 1n << 10n })
  const permissions = MAY.invite | MAY.kick | MAY.rename | MAY.manageRoles
  const botRole = addRole('Muster', { position: 10, managed: true, permissions })
  const [botId, ownerId] = [addMember([botRole]), addMember()]

  const member = (userId: string) => members.get(userId) ?? refuse(404, 10_007, 'Unknown Member')
  const rolesOf = (userId: string) => roles.filter((role) => member(userId).roles.includes(role.id))
  const forbid = () => refuse(403, 50_013, 'Missing Permissions')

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
    newId,
    addRole,
    addMember,
    member,
    role: (name: string) => roles.find((role) => role.name === name),
    /** Sorted. */
    roleNames: (userId: string) =>
      rolesOf(userId)
        .map(({ name }) => name)
        .toSorted(),
    deleteRole(role: any) {
      roles.splice(roles.indexOf(role), 1)
      for (const each of members.values()) each.roles = each.roles.filter((held) => held !== role.id)
    },

    demand(permission: bigint) {
      if ((BigInt(botRole.permissions) & (permission | MAY.administer)) === 0n) forbid()
    },
    /** A role that the bot may give, take or edit. */
    lowerRole(roleId: string) {
      const role = roles.find((each) => each.id === roleId) ?? refuse(404, 10_011, 'Unknown Role')
      return role.managed || role === everyone || role.position >= botRole.position ? forbid() : role
    },
    /** A member whom the bot may rename or kick. */
    lowerMember(userId: string) {
      const isHigher = rolesOf(userId).some(({ position }) => position >= botRole.position)
      return isHigher || userId === ownerId ? forbid() : member(userId)
    },
  }
}

export type StandInGuild = ReturnType<typeof standInGuild>
