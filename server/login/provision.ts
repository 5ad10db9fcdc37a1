// Finds, links or creates the account for an identity that a backend has returned.
import type { Identity } from '@muster-auth/sdk'
import { unzip } from 'es-toolkit'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { findUserByName, insertUser } from '../accounts/users.ts'
import { findUserByProof, releaseIfSold } from '../characters/ownership-proof.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import { USER_COLUMNS } from '../platform/database/columns.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { nameKey } from '../platform/validation.ts'
import {
  applyIdentity,
  diffAccount,
  isEmptyDiff,
  keepEmailIfAvailable,
  type MatchedAccount,
} from './apply-identity.ts'
import { getBackendActor, getBackendTitle, type Backend } from './backends.ts'
import { callPopulateHooks } from './hooks.ts'

/** This is shorter than a username may be, to leave room for a numeric suffix. */
const MAX_BASE_NAME_LENGTH = 140

interface ProvisionOptions {
  /** The id of the logged-in user who is adding the identity to their account. */
  readonly linkTo?: number | undefined
  /** Creates the account even if `createUsers` is off, because an admin has asked for the account. */
  readonly forceCreate?: boolean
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
  { linkTo, forceCreate }: ProvisionOptions,
): Promise<ProvisionResult> {
  const actor = getBackendActor(backend)
  if (reported.character) await releaseIfSold(app, actor, reported.character)
  const found = await matchAccount(app.db, backend, reported, linkTo)
  const identity = await callPopulateHooks(app, backend.id, reported, found?.user)

  function assertCanProvision(account: MatchedAccount | undefined): void {
    const isInactive = identity.isActive === false || account?.user.isActive === false
    if (isInactive && !account?.isLinked) refuseInactive()
    if (account || forceCreate || (identity.createUser ?? backend.definition.createUsers ?? true)) return
    refuse(
      'no_account',
      `${getBackendTitle(backend)} knows you, but you have no account here. Ask an admin for one.`,
    )
  }

  async function saveAccount(change: Change): Promise<ProvisionResult> {
    // Another login may have created or changed the account since the first lookup.
    const existing = await matchAccount(change, backend, reported, linkTo)
    assertCanProvision(existing)
    const account = existing ?? (await createAccount(change, identity))
    return { user: await applyIdentity(change, backend, account, identity), isNew: !existing }
  }

  assertCanProvision(found)
  const isUpToDate = found && isEmptyDiff(await diffAccount(app, app.db, backend, found, identity))
  const result = isUpToDate ? { user: found.user, isNew: false } : await app.change(actor, saveAccount)
  // A refusal inside the change would roll back a deactivation, so this check comes after the commit.
  return result.user.isActive && identity.isActive !== false ? result : refuseInactive()
}

function refuseInactive(): never {
  refuse('account_inactive', 'The account is deactivated.')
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
  if (linkTo === undefined) return known ?? matchByNameOrEmail(db, backend, identity)

  if (known && known.user.id !== linkTo)
    refuse('identity_taken', `${identity.username} belongs to another account.`)
  if (known) return known
  if (await hasIdentity(db, linkTo, backend)) {
    refuse(
      'already_linked',
      `The account is linked to somebody else at ${getBackendTitle(backend)}. Unlink that first.`,
    )
  }
  return { user: await db.prisma.user.findUniqueOrThrow({ where: { id: linkTo } }), isLinked: false }
}

/** Uses plain SQL because every login with an identity runs this lookup, and Prisma would need two statements. */
export const findLinkedAccount = (
  db: Db,
  backendId: string,
  externalId: string,
): Promise<MatchedAccount | undefined> => db.load(loadLinkedAccounts, [backendId, externalId])

const LINKED_USERS = `
  SELECT ordinal::int, ${USER_COLUMNS},
    json_build_object('username', i.username, 'attributes', attributes, 'deactivatedIn', deactivated_in) AS link
  FROM unnest(${keyList('text', 1)}, ${keyList('text', 2)}) WITH ORDINALITY AS requested(backend_id, external_id, ordinal)
  JOIN identities i USING (backend_id, external_id) JOIN users u ON u.id = i.user_id`

type IdentityKey = [backendId: string, externalId: string]
type LinkedUserRow = User & Pick<MatchedAccount, 'link'> & { ordinal: number }

const loadLinkedAccounts: SharedBatchLoader<IdentityKey, MatchedAccount | undefined> = async (keys, db) => {
  const rows = await db.prepared.query<LinkedUserRow>(LINKED_USERS, unzip(keys))
  const byOrdinal = new Map(
    rows.map(({ ordinal, link, ...user }) => [ordinal, { user, link, isLinked: true }]),
  )
  return keys.map((_key, index) => byOrdinal.get(index + 1))
}

/** Finds an account with the same username or verified address, if the backend's `linkExisting` allows that. */
async function matchByNameOrEmail(
  db: Db,
  backend: Backend,
  { username, email, character }: Identity,
): Promise<MatchedAccount | undefined> {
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
  return { user, isLinked: false }
}

const hasIdentity = async ({ prisma }: Db, userId: number, { id: backendId }: Backend) =>
  (await prisma.identity.count({ where: { userId, backendId } })) > 0

/** Creates an account without a password. `applyIdentity` then links the identity and fills in the rest. */
async function createAccount(change: Change, identity: Identity): Promise<MatchedAccount> {
  const { firstName, lastName, language } = identity
  const username = await findFreeUsername(change, identity.username)
  const email = await keepEmailIfAvailable(change.app, change, identity.email)
  const fields = { username, email, firstName, lastName, language }
  return { user: await insertUser(change, fields, { provideEmail: true }), isLinked: false }
}

async function findFreeUsername(db: Db, preferred: string): Promise<string> {
  const visible = preferred.replaceAll(/\p{Default_Ignorable_Code_Point}/gu, '')
  const allowed = visible.slice(0, MAX_BASE_NAME_LENGTH).replaceAll(/[^\p{L}\p{M}\p{N}_.@+'-]+/gu, '_')
  const baseName = /[\p{L}\p{N}]/u.test(allowed) ? allowed : 'user'
  const similar = await db.tuples<[key: string]>(
    'SELECT key FROM users, unnest(ARRAY[username_key, login_key]) key WHERE starts_with(key, $1)',
    [nameKey(baseName)],
  )
  const taken = new Set(similar.flat())
  let username = baseName
  for (let suffix = 2; taken.has(nameKey(username)); suffix++) username = `${baseName}-${suffix}`
  return username
}
