// Compares an account with the identity that a backend has returned, and writes the differences.
import type { Identity } from '@muster-auth/sdk'
import { isEqual, omit } from 'es-toolkit'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import { releaseEmail, replaceEmails } from '../accounts/primary-email.ts'
import { writeProfile, type ProfileFields } from '../accounts/profile.ts'
import { setUserActive } from '../accounts/users.ts'
import { findOutdatedCharacters, updateAffiliations } from '../characters/affiliations.ts'
import { assignProvenCharacter } from '../characters/ownership-proof.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Identity as IdentityRow, User } from '../platform/database/generated/client.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { nameKey } from '../platform/text.ts'
import {
  applyAccessMoves,
  isLastSuperuser,
  listAccessKeys,
  weighAccess,
  type AccessKeys,
} from './backend-access.ts'
import type { Backend } from './backends.ts'
import { planMirror, writeMirroredGroups, type MirrorPlan } from './mirror-groups.ts'

/** The account that an identity is linked to, or is about to be linked to. */
export interface MatchedAccount {
  readonly user: User
  /** Whether the identity, or its character, is on the account already. */
  readonly isLinked: boolean
  /** Whether `linkExisting` has found the account, by its username or its address. */
  readonly isFoundByName?: boolean
  /** Whether the user has added, or is now adding, the identity to their account. */
  readonly isAddedByUser?: boolean
  /** Whether the brake holds something that this backend has said about the user. */
  readonly isHeld?: boolean
  readonly link?: Pick<IdentityRow, 'username' | 'attributes' | 'deactivatedIn'>
}

/** What must be written to an account. A part is undefined if it is up to date or cannot be updated. */
export interface AccountDiff {
  readonly link: true | undefined
  readonly profile: ProfileFields | undefined
  /** Null removes the address. */
  readonly email: string | null | undefined
  readonly isActive: boolean | undefined
  readonly groups: MirrorPlan | undefined
}

export const isEmptyDiff = (diff: AccountDiff): boolean =>
  Object.values(diff).every((part) => part === undefined)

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
  // A backend may reactivate a user only if the latest deactivation was its own.
  const canSetActive = user.isActive || link?.deactivatedIn === user.sessionGeneration

  return {
    link: (await isLinkCurrent(db, account, identity)) ? undefined : true,
    profile:
      differing.length > 0
        ? Object.fromEntries(differing.map((field) => [field, identity[field]]))
        : undefined,
    email: await diffEmail(app, db, backend, account, identity),
    isActive: canSetActive && identity.isActive !== user.isActive ? identity.isActive : undefined,
    groups: await planMirror(db, backend, user, identity),
  }
}

const hasRealEmail = (app: App, { email }: User) => email !== null && !isPlaceholderEmail(app, email)

/** An identity that a user has added never replaces a real address, or whoever adds one would get the reset links. */
export const canUpdateEmail = (
  app: App,
  { definition: { updateUsers = true } }: Backend,
  { user, isAddedByUser }: MatchedAccount,
  { character }: Identity,
): boolean => updateUsers && !((isAddedByUser || character) && hasRealEmail(app, user))

async function diffEmail(
  app: App,
  db: Db,
  backend: Backend,
  account: MatchedAccount,
  identity: Identity,
): Promise<AccountDiff['email']> {
  const { user } = account
  const { email } = identity
  const { ownsEmails } = backend.definition
  if (email === undefined || !canUpdateEmail(app, backend, account, identity)) return undefined
  if (ownsEmails ? email === user.email : nameKey(email) === nameKey(user.email ?? '')) return undefined
  const available = await keepEmailIfAvailable(app, db, email, user.id)
  // The old address is no longer theirs, even if they cannot have the new one.
  return available ?? (ownsEmails && hasRealEmail(app, user) ? null : undefined)
}

/** Drops the fields with which a backend would leave the installation without an active superuser. */
async function protectLastSuperuser({ log }: App, db: Db, user: User, identity: Identity): Promise<Identity> {
  const isDemoted = identity.isActive === false || identity.isSuperuser === false
  if (!isDemoted || !(await isLastSuperuser(db, user))) return identity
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

/** Updates an account to match an identity, as far as the brake allows, and returns the updated user. */
export async function applyIdentity(
  change: Change,
  backend: Backend,
  account: MatchedAccount,
  identity: Identity,
  origin: ChangeOrigin,
): Promise<User> {
  const keys = await applyDetails(change, backend, account, identity)
  if (account.isHeld || keys.losses.length + keys.gains.length > 0) {
    await applyAccessMoves(
      change,
      backend,
      (await weighAccess(change, backend, [keys], () => origin)).allowed,
    )
  }
  return change.prisma.user.findUniqueOrThrow({ where: { id: account.user.id } })
}

/** Writes the differences that the brake has no say in, and returns the others. */
export async function applyDetails(
  change: Change,
  backend: Backend,
  account: MatchedAccount,
  identity: Identity,
): Promise<AccessKeys> {
  const { app, actor, prisma } = change
  const userId = account.user.id
  const diff = await diffAccount(app, change, backend, account, identity)

  if (diff.link) await saveLink(change, backend, account, identity)
  const profile = omit(diff.profile ?? {}, ['isSuperuser'])
  if (Object.keys(profile).length > 0) await writeProfile(change, userId, profile)
  if (diff.email) await replaceEmails(change, [{ userId, email: diff.email }])
  if (diff.email === null && account.user.email) await releaseEmail(change, userId, account.user.email)
  if (diff.isActive) {
    await setUserActive(app, actor, userId, true)
    await prisma.identity.updateMany({
      where: { userId, backendId: backend.id },
      data: { deactivatedIn: null },
    })
  }
  const hasWrittenGroups =
    diff.groups && (await writeMirroredGroups(change, backend, account.user, diff.groups))

  // A new state or a new group changes which groups the user can be in, and so needs a new plan.
  const user = await prisma.user.findUniqueOrThrow({ where: { id: userId } })
  const needsNewPlan = user.stateId !== account.user.stateId || hasWrittenGroups
  const groups = needsNewPlan ? await planMirror(change, backend, user, identity) : diff.groups
  return listAccessKeys(userId, { ...diff, groups })
}

async function saveLink(
  change: Change,
  { id: backendId }: Backend,
  { user, isLinked, isAddedByUser = false }: MatchedAccount,
  identity: Identity,
): Promise<void> {
  const { character, externalId, username, attributes } = identity
  if (character)
    return isLinked
      ? updateAffiliations(change, [character])
      : assignProvenCharacter(change, user.id, character)

  await change.query(
    `INSERT INTO identities AS old (backend_id, external_id, user_id, username, attributes, created_at, is_added_by_user)
     VALUES ($1, $2, $3, $4, coalesce($5::jsonb, '{}'), $6, $7)
     ON CONFLICT (backend_id, external_id) DO UPDATE SET username = $4, attributes = coalesce($5, old.attributes)`,
    [
      backendId,
      externalId,
      user.id,
      username,
      attributes && JSON.stringify(attributes),
      change.now,
      isAddedByUser,
    ],
  )
  change.emit({ type: 'identities_changed', userId: user.id, data: { backendId } })
}
