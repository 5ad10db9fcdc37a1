// Works out the permissions of users whose state and groups exist only in memory, as in a forecast.
import type { UserFacts } from '../filter-engine/facts.ts'
import type { Db } from '../platform/database/client.ts'
import type { EffectivePermissions } from './effective-permissions.ts'

export type ProjectedPermissions = Pick<EffectivePermissions, 'isSuperuser' | 'permissions'>

/** Everything that is granted at one moment. */
export interface Grants {
  /** By `group:<id>` and `state:<id>`. */
  readonly shared: ReadonlyMap<string, readonly string[]>
  /** By user id. Users who have nothing of their own are left out. */
  readonly own: ReadonlyMap<string, ProjectedPermissions>
}

export async function loadGrants(db: Db): Promise<Grants> {
  const shared = await db.tuples<[string, string[]]>(
    `SELECT 'group:' || id, permissions FROM groups UNION ALL SELECT 'state:' || id, permissions FROM states`,
  )
  const own = await db.query<ProjectedPermissions & { id: string }>(
    `SELECT id::text, is_superuser AS "isSuperuser", permissions FROM users WHERE is_superuser OR permissions <> '{}'`,
  )
  return { shared: new Map(shared), own: new Map(own.map((user) => [user.id, user])) }
}

function projectPermissions({ shared, own }: Grants, { id, state, groups }: UserFacts): ProjectedPermissions {
  const { isSuperuser = false, permissions = [] } = own.get(id) ?? {}
  const sources = [`state:${state.id}`, ...groups.map((group) => `group:${group.id}`)]
  return {
    isSuperuser,
    permissions: [...permissions, ...sources.flatMap((source) => shared.get(source) ?? [])],
  }
}

export const projectAllPermissions = (
  grants: Grants,
  users: readonly UserFacts[],
): Map<number, ProjectedPermissions> =>
  new Map(users.map((user) => [Number(user.id), projectPermissions(grants, user)]))
