// Compares an account with the identity that a backend has returned, and writes the differences.
import type { Identity } from '@muster-auth/sdk'
import { isEqual, omit } from 'es-toolkit'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import { replaceEmails } from '../accounts/primary-email.ts'
import { writeProfile, type ProfileFields } from '../accounts/profile.ts'
import { setUserActive } from '../accounts/users.ts'
import { findOutdatedCharacters, updateAffiliations } from '../characters/affiliations.ts'
import { assignProvenCharacter } from '../characters/ownership-proof.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Identity as IdentityRow, User } from '../platform/database/generated/client.ts'
import { nameKey } from '../platform/validation.ts'
import { canReplaceEmail } from './address-source.ts'
import type { Backend } from './backends.ts'
import { applyMirror, planMirror, type MirrorPlan } from './mirror-groups.ts'

/** The account that an identity is linked to, or is about to be linked to. */
export interface MatchedAccount {
  readonly user: User
  /** Whether the identity, or its character, is on the account already. */
  readonly isLinked: boolean
  /** Whether `linkExisting` has found the account, by its username or its address. */
  readonly isFoundByName?: boolean
  readonly link?: Pick<IdentityRow, 'username' | 'attributes' | 'deactivatedIn'>
}

/** What must be written to an account. A part is undefined if it is up to date or cannot be updated. */
export interface AccountDiff {
  readonly link: true | undefined
  readonly profile: ProfileFields | undefined
  readonly email: string | undefined
  readonly isActive: boolean | undefined
  readonly groups: MirrorPlan | undefined
}

export const isEmptyDiff = (diff: AccountDiff): boolean =>
  Object.values(diff).every((part) => part === undefined)

export const isLossOfAccess = ({ isActive, profile, groups }: AccountDiff): boolean =>
  isActive === false || profile?.isSuperuser === false || Boolean(groups?.leave.length)

/** This function only reads, so a login with nothing to write does not wait for the lock of a change. */
export async function diffAccount(
  app: App,
  db: Db,
  backend: Backend,
  account: MatchedAccount,
  reported: Identity,
): Promise<AccountDiff> {
  const { user, link } = account
  const identity = await protectLastSuperuser(app, db, user, reported)
  const { updateUsers = true } = backend.definition

  const fields = [
    ...(updateUsers ? (['firstName', 'lastName', 'language'] as const) : []),
    ...(['isStaff', 'isSuperuser'] as const),
  ]
  const differing = fields.filter((field) => identity[field] !== undefined && identity[field] !== user[field])
  const hasNewEmail =
    updateUsers &&
    identity.email !== undefined &&
    nameKey(identity.email) !== nameKey(user.email ?? '') &&
    (account.isFoundByName || (await canReplaceEmail(app, db, backend, user)))
  // A backend may reactivate a user only if the latest deactivation was its own.
  const canSetActive = user.isActive || link?.deactivatedIn === user.sessionGeneration

  return {
    link: (await isLinkCurrent(db, account, identity)) ? undefined : true,
    profile:
      differing.length > 0
        ? Object.fromEntries(differing.map((field) => [field, identity[field]]))
        : undefined,
    email: hasNewEmail ? await keepEmailIfAvailable(app, db, identity.email, user.id) : undefined,
    isActive: canSetActive && identity.isActive !== user.isActive ? identity.isActive : undefined,
    groups: identity.groups && (await planMirror(db, backend, user, identity.groups)),
  }
}

/** Drops the fields with which a backend would leave the installation without an active superuser. */
async function protectLastSuperuser({ log }: App, db: Db, user: User, identity: Identity): Promise<Identity> {
  const isDemoted =
    user.isSuperuser && user.isActive && (identity.isActive === false || identity.isSuperuser === false)
  if (!isDemoted || (await db.prisma.user.count({ where: { isSuperuser: true, isActive: true } })) > 1)
    return identity
  log.warn({ userId: user.id }, 'A backend would depose the last superuser, who is left as they are')
  return omit(identity, ['isActive', 'isSuperuser'])
}

async function isLinkCurrent(
  db: Db,
  { isLinked, link }: MatchedAccount,
  { character, username, attributes }: Identity,
) {
  if (!isLinked) return false
  if (character) return (await findOutdatedCharacters(db, [omit(character, ['ownerHash'])])).length === 0
  return link?.username === username && (!attributes || isEqual(attributes, link.attributes))
}

/** Returns the address, unless it is a placeholder or belongs to another user. */
export async function keepEmailIfAvailable(
  app: App,
  db: Db,
  address: string | undefined,
  userId?: number,
): Promise<string | undefined> {
  if (!address || isPlaceholderEmail(app, address)) return undefined
  const contact = await findVerifiedContact(db, { kind: 'email', address })
  return contact && contact.userId !== userId ? undefined : address
}

/** Updates an account to match an identity, and returns the updated user. */
export async function applyIdentity(
  change: Change,
  backend: Backend,
  account: MatchedAccount,
  identity: Identity,
): Promise<User> {
  const { app, actor, prisma } = change
  const userId = account.user.id
  const diff = await diffAccount(app, change, backend, account, identity)

  if (diff.link) await saveLink(change, backend, account, identity)
  if (diff.profile) await writeProfile(change, userId, diff.profile)
  if (diff.email) await replaceEmails(change, [{ userId, email: diff.email }])
  if (diff.isActive !== undefined) {
    const { sessionGeneration } = await setUserActive(app, actor, userId, diff.isActive)
    const data = { deactivatedIn: diff.isActive ? null : sessionGeneration }
    await prisma.identity.updateMany({ where: { userId, backendId: backend.id }, data })
  }

  const user = await prisma.user.findUniqueOrThrow({ where: { id: userId } })
  // The state decides which groups a user may be in, so a new state needs a new plan.
  const hasNewState = user.stateId !== account.user.stateId
  const groups =
    hasNewState && identity.groups ? await planMirror(change, backend, user, identity.groups) : diff.groups
  if (groups) await applyMirror(change, backend, userId, groups)
  return user
}

async function saveLink(
  change: Change,
  { id: backendId }: Backend,
  { user, isLinked }: MatchedAccount,
  identity: Identity,
): Promise<void> {
  const { character, externalId, username, attributes } = identity
  if (character)
    return isLinked
      ? updateAffiliations(change, [character])
      : assignProvenCharacter(change, user.id, character)

  await change.query(
    `INSERT INTO identities AS old (backend_id, external_id, user_id, username, attributes, created_at)
     VALUES ($1, $2, $3, $4, coalesce($5::jsonb, '{}'), $6)
     ON CONFLICT (backend_id, external_id) DO UPDATE SET username = $4, attributes = coalesce($5, old.attributes)`,
    [backendId, externalId, user.id, username, attributes && JSON.stringify(attributes), change.now],
  )
  change.emit({ type: 'identities_changed', userId: user.id, data: { backendId } })
}
