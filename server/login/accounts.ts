// Which account an identity opens.
import type { Identity } from '@muster-auth/sdk'
import { unzip } from 'es-toolkit'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { findUserByName, insertUser } from '../accounts/users.ts'
import { accountOfProof } from '../characters/proof.ts'
import type { Change } from '../platform/change.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import { USER_COLUMNS } from '../platform/database/columns.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { nameKey } from '../platform/validation.ts'
import { titleOf, type Backend } from './chain.ts'
import { claimableEmail, type Account } from './plan.ts'

/** Leaves room for a number. */
const LONGEST_STEM = 140

const LINKED_USERS = `
  SELECT place::int, ${USER_COLUMNS},
    json_build_object('username', i.username, 'attributes', attributes, 'deactivatedIn', deactivated_in) AS link
  FROM unnest(${keyList('text', 1)}, ${keyList('text', 2)}) WITH ORDINALITY AS asked(backend_id, external_id, place)
  JOIN identities i USING (backend_id, external_id) JOIN users u ON u.id = i.user_id`

const linkedAccounts: SharedBatchLoader<
  [backendId: string, externalId: string],
  Account | undefined
> = async (keys, db) => {
  const rows = await db.prepared.query<User & Pick<Account, 'link'> & { place: number }>(
    LINKED_USERS,
    unzip(keys),
  )
  const accounts = new Map(rows.map(({ place, link, ...user }) => [place, { user, link, isLinked: true }]))
  return keys.map((_key, index) => accounts.get(index + 1))
}

/** Every login comes this way, and Prisma would take two statements. */
export const findLinkedAccount = (
  db: Db,
  backendId: string,
  externalId: string,
): Promise<Account | undefined> => db.load(linkedAccounts, [backendId, externalId])

/** The account that an identity opens or is about to join, if there is one. */
export async function findAccount(
  db: Db,
  backend: Backend,
  identity: Identity,
  linkTo: number | undefined,
): Promise<Account | undefined> {
  const { character, externalId } = identity
  const known = await (character
    ? accountOfProof(db, character, linkTo)
    : findLinkedAccount(db, backend.id, externalId))
  if (linkTo === undefined) return known ?? adoptableAccount(db, backend, identity)

  if (known && known.user.id !== linkTo)
    refuse('identity_taken', `${identity.username} belongs to another account.`)
  if (known) return known
  if (await hasLink(db, linkTo, backend)) {
    refuse(
      'already_linked',
      `The account is linked to somebody else at ${titleOf(backend)}. Unlink that first.`,
    )
  }
  return { user: await db.prisma.user.findUniqueOrThrow({ where: { id: linkTo } }), isLinked: false }
}

const hasLink = async ({ prisma }: Db, userId: number, { id: backendId }: Backend) =>
  (await prisma.identity.count({ where: { userId, backendId } })) > 0

async function adoptableAccount(
  db: Db,
  backend: Backend,
  { username, email, character }: Identity,
): Promise<Account | undefined> {
  const { linkExisting } = backend.definition
  // A character's name passes to its buyer.
  if (!linkExisting || character) return undefined
  const user =
    linkExisting === 'username'
      ? await findUserByName(db, username)
      : email && (await findVerifiedContact(db, { kind: 'email', address: email }))?.user
  // One that has another identity of this backend belongs to an earlier bearer of the name.
  if (!user || user.isSuperuser || user.activationDueAt || (await hasLink(db, user.id, backend)))
    return undefined
  return { user, isLinked: false }
}

/** Makes an account without a password. The caller links it, and fills in the rest. */
export async function createAccount(change: Change, identity: Identity): Promise<Account> {
  const { firstName, lastName, language } = identity
  const username = await freeUsername(change, identity.username)
  const email = await claimableEmail(change.app, change, identity.email)
  const fields = { username, email, firstName, lastName, language }
  return { user: await insertUser(change, fields, { provideEmail: true }), isLinked: false }
}

async function freeUsername(db: Db, wanted: string): Promise<string> {
  const visible = wanted.replaceAll(/\p{Default_Ignorable_Code_Point}/gu, '')
  const allowed = visible.slice(0, LONGEST_STEM).replaceAll(/[^\p{L}\p{M}\p{N}_.@+'-]+/gu, '_')
  const stem = /[\p{L}\p{N}]/u.test(allowed) ? allowed : 'user'
  const similar = await db.tuples<[key: string]>(
    'SELECT key FROM users, unnest(ARRAY[username_key, login_key]) key WHERE starts_with(key, $1)',
    [nameKey(stem)],
  )
  const taken = new Set(similar.flat())
  let username = stem
  for (let number = 2; taken.has(nameKey(username)); number++) username = `${stem}-${number}`
  return username
}
