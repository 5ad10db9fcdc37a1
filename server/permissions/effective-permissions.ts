import { limitToGroups, type Actor, type Credential } from '../platform/access/actor.ts'
import { BASIC_SCOPES } from '../platform/access/permissions.ts'
import { keyList } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import type { ApiToken } from '../platform/database/generated/client.ts'

/** What a user has been granted. None of it is in effect while the user is inactive. */
export interface EffectivePermissions {
  readonly userId: number
  readonly username: string
  readonly isActive: boolean
  readonly isSuperuser: boolean
  /** The permissions of the user, of their state and of their groups. The list may have duplicates. */
  readonly permissions: readonly string[]
  readonly ledGroupIds: readonly number[]
}

/** The columns of `EffectivePermissions`, for a statement in which `u` is a user and `s` is their state. */
export const EFFECTIVE_PERMISSIONS_COLUMNS = `
  u.id AS "userId", u.username, u.is_active AS "isActive", u.is_superuser AS "isSuperuser",
  u.permissions || s.permissions || ARRAY(
    SELECT unnest(g.permissions) FROM memberships m JOIN groups g ON g.id = m.group_id WHERE m.user_id = u.id
  ) AS permissions,
  ARRAY(
    SELECT group_id FROM group_leaders WHERE user_id = u.id
    UNION
    SELECT l.group_id FROM memberships m JOIN group_leader_groups l ON l.leader_group_id = m.group_id
    WHERE m.user_id = u.id
  ) AS "ledGroupIds"`

export async function loadEffectivePermissions(
  db: Db,
  userIds: readonly number[],
): Promise<Map<number, EffectivePermissions>> {
  const rows = await db.prepared.query<EffectivePermissions>(
    `SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS} FROM users u JOIN states s ON s.id = u.state_id WHERE u.id = ANY(${keyList('int')})`,
    [userIds],
  )
  return new Map(rows.map((row) => [row.userId, row]))
}

export type TokenLimits = Pick<ApiToken, 'isLimited' | 'scopes' | 'groupIds'>

/** Creates the actor for an active user. With scopes, it keeps only the permissions that they list. */
export function createUserActor(
  user: EffectivePermissions,
  credential: Credential,
  scopes?: readonly string[],
): Actor {
  const granted = [...user.permissions, ...Object.keys(BASIC_SCOPES)]
  const permissions = new Set(
    scopes?.filter((scope) => user.isSuperuser || granted.includes(scope)) ?? granted,
  )
  return {
    userId: user.userId,
    name: user.username,
    isSuperuser: user.isSuperuser && !scopes,
    permissions,
    ledGroupIds: new Set(permissions.has('groups.lead') ? user.ledGroupIds : []),
    credential,
  }
}

export const toTokenCredential = (token: TokenLimits & Pick<ApiToken, 'id' | 'expiresAt'>): Credential => ({
  kind: 'token',
  id: String(token.id),
  expiresAt: token.expiresAt,
  isLimited: token.isLimited || token.groupIds.length > 0,
})

export function createTokenActor(
  user: EffectivePermissions,
  credential: Credential,
  { isLimited, scopes, groupIds }: TokenLimits,
): Actor {
  const actor = createUserActor(user, credential, isLimited ? scopes : undefined)
  return groupIds.length > 0 ? limitToGroups(actor, new Set(groupIds)) : actor
}
