// Finds, links or creates the account for an identity that a backend has returned.
import type { Identity } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { notifyLoginMethodAdded } from '../accounts/login-methods.ts'
import { refuseOldLogin } from '../accounts/recent-login.ts'
import { insertUser } from '../accounts/users.ts'
import { findUserByProof, releaseIfSold } from '../characters/ownership-proof.ts'
import { assertAuthorityOverUser } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { canonicalText, nameKey } from '../platform/text.ts'
import {
  applyIdentity,
  diffAccount,
  isEmptyDiff,
  keepEmailIfAvailable,
  type MatchedAccount,
} from './apply-identity.ts'
import { getBackendActor, getBackendTitle, type Backend } from './backends.ts'
import { findStaleEmail, releaseStaleEmail } from './email-handover.ts'
import { finishRegistration } from './finish-registration.ts'
import { callPopulateHooks } from './hooks.ts'
import { assertAuthorityOverDiff } from './identity-authority.ts'
import { couldBePrepared, findUserByNameOrEmail, hasIdentity } from './link-existing.ts'
import { findLinkedAccount } from './linked-accounts.ts'

/** This is shorter than a username may be, to leave room for a numeric suffix. */
const MAX_BASE_NAME_LENGTH = 140
const NAMES_PER_LOOKUP = 50

export interface ProvisionOptions {
  /** The id of the logged-in user who is adding the identity to their account. */
  readonly linkTo?: number | undefined
  /** That user has not logged in recently, so the identity must be on their account already. */
  readonly isLoginOld?: boolean
  /** The admin who has asked for the account. Their authority applies, and `createUsers` does not. */
  readonly admin?: Actor
}

interface ProvisionResult {
  readonly user: User
  readonly isNew: boolean
}

/** Returns the up-to-date user for an identity. Refuses if the account is inactive, or may not be created. */
export async function provisionUser(
  app: App,
  backend: Backend,
  reported: Identity,
  { linkTo, isLoginOld, admin }: ProvisionOptions,
): Promise<ProvisionResult> {
  const actor = getBackendActor(backend)
  if (reported.character) await releaseIfSold(app, actor, reported.character)
  const found = await matchAccount(app.db, backend, reported, linkTo)
  const identity = await callPopulateHooks(app, backend, reported, found?.user)

  /** Only the user's own login with a character of theirs finishes a registration. */
  const finishesRegistration = (account: MatchedAccount | undefined) =>
    account?.user.isHalfRegistered === true &&
    !admin &&
    reported.character !== undefined &&
    !account.isFoundByName

  async function assertCanProvision(db: Db, match: MatchedAccount | undefined): Promise<void> {
    // Anyone could half-register, so finishing counts as creating an account.
    const account = finishesRegistration(match) ? undefined : match
    const isInactive = identity.isActive === false || account?.user.isActive === false
    if (isInactive && !account?.isLinked) refuseInactive()
    if (isLoginOld && !account?.isLinked) refuseOldLogin()
    if (backend.definition.mainCharacterOnly && match && linkTo === undefined && !admin)
      await assertMainCharacter(db, match, reported)
    if (account || admin || (identity.createUser ?? backend.definition.createUsers ?? true)) return
    refuse(
      'no_account',
      `${getBackendTitle(backend)} knows you, but you have no account here. Ask an admin for one.`,
    )
  }

  /** The change is the admin's, if there is one. The writes are made in the backend's name. */
  async function saveAccount(change: Change): Promise<ProvisionResult> {
    // Another login may have created or changed the account since the first lookup.
    const match = await matchAccount(change, backend, reported, linkTo)
    const isSuspect = match?.isFoundByName && (await couldBePrepared(change, backend, match.user, identity))
    if (isSuspect) {
      const details = { backend: backend.id, userId: match.user.id }
      app.log.warn(details, 'An identity was not linked to an account that somebody else could have prepared')
    }
    const existing = isSuspect ? undefined : match
    await assertCanProvision(change, existing)
    let account = existing ?? (await app.change(actor, (inner) => createAccount(inner, identity)))
    const isFinishing = finishesRegistration(existing)
    if (isFinishing)
      account = { ...account, user: await finishRegistration(change, account.user.id, identity) }
    if (admin) {
      await assertAuthorityOverUser(change, account.user.id, 'username')
      await assertAuthorityOverDiff(change, await diffAccount(app, change, backend, account, identity))
    }

    const origin = admin ? 'admin' : account.isLinked ? 'automatic' : 'creation'
    const user = await app.change(actor, (inner) => applyIdentity(inner, backend, account, identity, origin))
    // A user who is reactivated returns to their state.
    if (admin && !account.user.isActive) await assertAuthorityOverUser(change, user.id, 'username')
    if (existing && !existing.isLinked) {
      await notifyLoginMethodAdded(change, user.id, `${identity.username} at ${getBackendTitle(backend)}`)
    }
    return { user, isNew: !existing || isFinishing }
  }

  await assertCanProvision(app.db, found)
  const staleEmail = await findStaleEmail(app, backend, found, identity)
  if (staleEmail) await releaseStaleEmail(app, backend, staleEmail)
  const isUpToDate =
    !admin &&
    found &&
    !found.isHeld &&
    !finishesRegistration(found) &&
    isEmptyDiff(await diffAccount(app, app.db, backend, found, identity))
  const result = isUpToDate
    ? { user: found.user, isNew: false }
    : await app.change(admin ?? actor, saveAccount)
  // A refusal inside the change would roll back a deactivation, so this check comes after the commit.
  return result.user.isActive && identity.isActive !== false ? result : refuseInactive()
}

function refuseInactive(): never {
  refuse('account_inactive', 'The account is deactivated.')
}

/** A user without a main may use any character of theirs, or they could never get in to choose a new one. */
async function assertMainCharacter(
  { prisma }: Db,
  { user, isFoundByName }: MatchedAccount,
  { character }: Identity,
): Promise<void> {
  if (!character || character.id === user.mainCharacterId) return
  const where = { id: character.id, ownerId: user.id }
  if (user.mainCharacterId === null && (isFoundByName || (await prisma.character.count({ where })) > 0))
    return
  refuse('not_main_character', `${character.name} is not the main of its account. Log in with your main.`)
}

/** Finds the account that an identity is linked to, or is about to be linked to. */
async function matchAccount(
  db: Db,
  backend: Backend,
  identity: Identity,
  linkTo: number | undefined,
): Promise<MatchedAccount | undefined> {
  const { character, externalId } = identity
  const known = await (character
    ? findUserByProof(db, character, linkTo)
    : findLinkedAccount(db, backend.id, externalId))
  if (linkTo === undefined) {
    if (known) return known
    const user = await findUserByNameOrEmail(db, backend, identity)
    return user && { user, isLinked: false, isFoundByName: true }
  }

  if (known && known.user.id !== linkTo)
    refuse('identity_taken', `${identity.username} belongs to another account.`)
  if (known) return known
  if (await hasIdentity(db, linkTo, backend)) {
    refuse(
      'already_linked',
      `The account is linked to somebody else at ${getBackendTitle(backend)}. Unlink that first.`,
    )
  }
  return {
    user: await db.prisma.user.findUniqueOrThrow({ where: { id: linkTo } }),
    isLinked: false,
    isAddedByUser: true,
  }
}

/** Creates an account without a password. `applyIdentity` then links the identity and fills in the rest. */
async function createAccount(change: Change, identity: Identity): Promise<MatchedAccount> {
  const { firstName, lastName, language } = identity
  const username = await findFreeUsername(change, identity.username)
  const email = await keepEmailIfAvailable(change.app, change, identity.email)
  const fields = { username, email, firstName, lastName, language }
  return { user: await insertUser(change, fields, { provideEmail: true }), isLinked: false }
}

async function findFreeUsername(db: Db, preferred: string): Promise<string> {
  const visible = canonicalText(preferred).replaceAll(/\p{Default_Ignorable_Code_Point}/gu, '')
  const allowed = visible.slice(0, MAX_BASE_NAME_LENGTH).replaceAll(/[^\p{L}\p{M}\p{N}_.@+'-]+/gu, '_')
  const baseName = /[\p{L}\p{N}]/u.test(allowed) ? allowed : 'user'
  // The names are looked up one by one in the indexes, because a search for their prefix would read every user.
  for (let first = 1; ; first += NAMES_PER_LOOKUP) {
    const names = range(first, first + NAMES_PER_LOOKUP).map((number) =>
      number === 1 ? baseName : `${baseName}-${number}`,
    )
    const rows = await db.tuples<[usernameKey: string, loginKey: string | null]>(
      'SELECT username_key, login_key FROM users WHERE username_key = ANY($1) OR login_key = ANY($1)',
      [names.map(nameKey)],
    )
    const taken = new Set(rows.flat())
    const free = names.find((name) => !taken.has(nameKey(name)))
    if (free) return free
  }
}
