import type { Permission } from './permissions.ts'

/** How a caller proved who they are. */
export interface Credential {
  /** The kind `request` means that the request itself carries credentials for a backend, as with HTTP Basic. */
  readonly kind: 'session' | 'token' | 'request'
  /** The id of the session or the token. It is empty for a request. */
  readonly id: string
  /** The user's session generation when a session or a request began. */
  readonly generation?: number
  /** The backend that checked the credentials of a session or a request. */
  readonly backend?: string
  readonly expiresAt: Date | null
  /** True for a token that is limited to scopes or to groups. */
  readonly isLimited: boolean
}

/** Whoever acts: a caller of the API, the operator at the command line, or Muster itself. */
export interface Actor {
  readonly userId: number | null
  readonly name: string
  readonly isSuperuser: boolean
  /** A superuser has every permission, whether or not it is listed here. */
  readonly permissions: ReadonlySet<string>
  readonly ledGroupIds: ReadonlySet<number>
  readonly credential: Credential | null
  /** Set for a token that is limited to groups. Such an actor has no permission of its own. */
  readonly groupLimit?: GroupLimit | undefined
  /** True for a caller who has lost access in the middle of a request, and so has no authority over anything. */
  readonly hasLostAccess?: boolean
}

/**
 * A token that is limited to groups keeps its rights here, where `can` does not look. So every check refuses it, except
 * the checks that name a group.
 */
export interface GroupLimit {
  readonly groupIds: ReadonlySet<number>
  /** Who the token is within those groups. */
  readonly actor: Actor
}

const NO_USER = {
  userId: null,
  permissions: new Set<string>(),
  ledGroupIds: new Set<number>(),
  credential: null,
}

export const ANONYMOUS: Actor = { ...NO_USER, name: 'anonymous', isSuperuser: false }

/** Creates an actor that is not a user and has every permission. */
export const systemActor = (name: string): Actor => ({ ...NO_USER, name, isSuperuser: true })

/** The actor that is recorded for changes that no person asked for. */
export const MUSTER_ACTOR = systemActor('Muster')

/** Whoever runs a command has the database's password, so they already have full authority. */
export const OPERATOR = systemActor('command line')

export const hasPermission = (actor: Actor, permission: string): boolean =>
  actor.isSuperuser || actor.permissions.has(permission)

/** Whether the actor has at least one of the permissions. */
export const can = (actor: Actor, ...permissions: Permission[]): boolean =>
  permissions.some((permission) => hasPermission(actor, permission))

export const limitToGroups = (actor: Actor, groupIds: ReadonlySet<number>): Actor => ({
  ...actor,
  isSuperuser: false,
  permissions: new Set(),
  ledGroupIds: actor.ledGroupIds.intersection(groupIds),
  groupLimit: { groupIds, actor },
})

/** False only for a token that is limited to other groups. */
export const isWithinGroupLimit = ({ groupLimit }: Actor, groupId: number): boolean =>
  groupLimit?.groupIds.has(groupId) ?? true

/** Like `can`, for something that concerns this group alone. */
export const canInGroup = (actor: Actor, groupId: number, ...permissions: Permission[]): boolean =>
  isWithinGroupLimit(actor, groupId) && canInSomeGroup(actor, ...permissions)

/** Like `can`, where a later check finds out which groups are concerned. */
export const canInSomeGroup = (actor: Actor, ...permissions: Permission[]): boolean =>
  can(actor.groupLimit?.actor ?? actor, ...permissions)

/** Lists the groups of a token that is limited to groups, if it has one of the permissions there. Others get none. */
export const listLimitedGroupIds = (actor: Actor, ...permissions: Permission[]): number[] =>
  canInSomeGroup(actor, ...permissions) ? [...(actor.groupLimit?.groupIds ?? [])] : []

/** Whether the actor is this user, with a credential that may see their private data. */
export const isSelf = (actor: Actor, userId: number | null): boolean =>
  userId !== null && actor.userId === userId && can(actor, 'account.read')
