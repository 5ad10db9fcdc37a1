// The rules of `linkExisting`, by which a first login opens an account that has the same name or address.
import type { Identity } from '@muster-auth/sdk'
import { listLoginMethods } from '../accounts/login-methods.ts'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { findUserByName } from '../accounts/users.ts'
import { findAffectedPermissions } from '../permissions/affected-permissions.ts'
import { listGrantedServiceIds } from '../permissions/catalogue.ts'
import { loadEffectivePermissions } from '../permissions/effective-permissions.ts'
import { MEMBER_PERMISSIONS } from '../platform/access/permissions.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { nameKey } from '../platform/text.ts'
import type { Backend } from './backends.ts'
import { planMirror } from './mirror-groups.ts'

export const hasIdentity = async ({ prisma }: Db, userId: number, { id: backendId }: Backend) =>
  (await prisma.identity.count({ where: { userId, backendId } })) > 0

/** Finds an account with the same username or verified address, if the backend's `linkExisting` allows that. */
export async function findUserByNameOrEmail(
  db: Db,
  backend: Backend,
  { username, email, character }: Identity,
): Promise<User | undefined> {
  const { linkExisting } = backend.definition
  // A character keeps its name when it is sold, so the name does not identify a person.
  if (!linkExisting || character) return undefined
  const user =
    linkExisting === 'username'
      ? await findUserByName(db, username)
      : email && (await findVerifiedContact(db, { kind: 'email', address: email }))?.user
  // An account with another identity from this backend belongs to someone who had the name earlier.
  if (!user || user.isSuperuser || user.activationDueAt || (await hasIdentity(db, user.id, backend)))
    return undefined
  return user
}

/** Whether somebody could have prepared the account in order to get the rights that the identity brings. */
export async function couldBePrepared(
  change: Change,
  backend: Backend,
  user: User,
  identity: Identity,
): Promise<boolean> {
  // A backend that gives no rights today can give them at a later login or sync.
  const decidesRights = [identity.isSuperuser, identity.isStaff, identity.groups].some(
    (part) => part !== undefined,
  )
  if (!decidesRights || !(await hasOtherWayIn(change, user, identity))) return false
  return (await wasNamedByAdmin(change, backend, user)) || bringsAdminRights(change, backend, user, identity)
}

async function hasOtherWayIn(change: Change, { id, lastLoginAt }: User, { email }: Identity) {
  // Not every store can list its sessions, so any earlier login counts as one.
  if (lastLoginAt) return true
  const OR = [{ password: { isNot: null } }, { links: { some: { purpose: 'reset' as const } } }]
  if (await change.prisma.user.count({ where: { id, OR } })) return true
  const methods = await listLoginMethods(change, id)
  return methods.some(({ kind, name }) => kind !== 'EMAIL' || nameKey(name) !== nameKey(email ?? ''))
}

/** Whether the audit log shows that an admin who is not a superuser has chosen the matching name or address. */
async function wasNamedByAdmin(change: Change, { definition }: Backend, user: User): Promise<boolean> {
  const entries = await change.query(
    `SELECT FROM audit_log
     WHERE action IN ('createUser', 'updateUser', 'setUserEmail') AND outcome IN ('succeeded', 'unfinished')
       AND targets @> $1::jsonb AND input ->> $2::text IS NOT NULL
       AND NOT EXISTS (
         SELECT FROM users u WHERE u.id = actor_id AND u.is_superuser
           AND NOT EXISTS (SELECT FROM api_tokens t WHERE t.id = token_id AND t.is_limited))
     LIMIT 1`,
    [JSON.stringify([{ type: 'USER', id: String(user.id) }]), definition.linkExisting],
  )
  return entries.length > 0
}

/** Unlike the brake, this check distrusts every plugin's permission, because a mistake here gives an account away. */
const mayBeAdminPermission = (name: string) =>
  !MEMBER_PERMISSIONS.some((known) => known === name) && listGrantedServiceIds([name]).length === 0

/** Rights that the account has already do not count, because whoever edits the account must have them too. */
async function bringsAdminRights(change: Change, backend: Backend, user: User, identity: Identity) {
  if (identity.isSuperuser || (identity.isStaff && !user.isStaff)) return true
  const plan = await planMirror(change, backend, user, identity)
  if (!plan) return false
  const groupIds = [...plan.join, ...plan.leave].map(({ id }) => id)
  const { permissions, restrictedGroups } = await findAffectedPermissions(change, { groupIds })
  const held = new Set((await loadEffectivePermissions(change, [user.id])).get(user.id)?.permissions)
  return (
    restrictedGroups.length > 0 ||
    [...permissions].some((name) => mayBeAdminPermission(name) && !held.has(name))
  )
}
