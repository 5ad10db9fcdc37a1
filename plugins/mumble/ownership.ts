// Mumble gives a freed id to the next registration, whoever creates it. So an id alone does not prove that a
// registration belongs to one of Muster's users.
import type { Account, PluginContext } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { MumbleContext } from './ice/client.ts'

const MAX_CONCURRENT_CALLS = 50

/**
 * Muster chooses the id of a user who logs in with an imported password. Mumble's own ids stay below a billion, and
 * Alliance Auth's begin there.
 */
export const FIRST_CHOSEN_ID = 2_000_000_000

/** Muster's record of a user's registration. It is always saved before Mumble is asked to register the user. */
interface Claim {
  readonly userId: string
  /** A random value that is stored in the registration's email address, which clients cannot see. */
  readonly mark: string
  /** This is null until Mumble has responded. */
  readonly mumbleId: number | null
  readonly name: string
  /** The nickname that the user should have. It differs from `name` if the nickname was taken. */
  readonly nickname: string
  /** This is set before a rename that clears the password, and stays until the user sets a new one. */
  readonly hasLostPassword: boolean
}

/** A registration that exists on Mumble and that Muster created. */
export interface Registration {
  readonly id: number
  readonly name: string
  readonly claim: Claim
}

/** The user whose registration is wanted. Without a username, only the name in the claim is compared. */
type Owner = Pick<Account, 'userId'> & Partial<Pick<Account, 'username'>>

export const toMarkerEmail = ({ mark }: Pick<Claim, 'mark'>): string => `${mark}@muster.invalid`

async function verifyClaim({ mumble }: MumbleContext<PluginContext>, claim: Claim, { username }: Owner) {
  const id = claim.mumbleId ?? (await mumble.names()).entries().find(([, name]) => name === claim.name)?.[0]
  // This also excludes the id 0, which is Mumble's SuperUser.
  if (!id) return undefined
  const { name, email, certificateHash } = (await mumble.registration(id)) ?? {}
  if (name === undefined) return undefined

  // A login with a certificate overwrites the email address, and so the mark. The user must not escape Muster's
  // control that way, so a matching name is then enough. A registration with a chosen id gets its mark only after the login.
  const mayLackMark = claim.mumbleId !== null && (Boolean(email || certificateHash) || id >= FIRST_CHOSEN_ID)
  const isOwned = email === toMarkerEmail(claim) || (mayLackMark && [claim.name, username].includes(name))
  return isOwned ? { id, name, claim } : undefined
}

/** Finds the registrations of these users, by user id. It writes nothing. */
export async function findRegistrations(context: MumbleContext<PluginContext>, owners: readonly Owner[]) {
  const rows = await context.sql<Claim>`
    SELECT user_id AS "userId", mark, mumble_id AS "mumbleId", name, nickname, has_lost_password AS "hasLostPassword"
    FROM registrations WHERE user_id = ANY(${owners.map(({ userId }) => userId)})`
  const claims = new Map(rows.map((claim) => [claim.userId, claim]))

  const found = new Map<string, Registration>()
  for (const batch of chunk(owners, MAX_CONCURRENT_CALLS)) {
    await Promise.all(
      batch.map(async (owner) => {
        const claim = claims.get(owner.userId)
        const registration = claim && (await verifyClaim(context, claim, owner))
        if (registration) found.set(owner.userId, registration)
      }),
    )
  }
  return found
}

export const findRegistration = async (context: MumbleContext<PluginContext>, owner: Owner) =>
  (await findRegistrations(context, [owner])).get(owner.userId)

/** Returns the Mumble ids among `ids` whose registrations Muster created. */
export async function filterOwnedIds(
  context: MumbleContext<PluginContext>,
  ids: readonly number[],
): Promise<Set<number>> {
  const owners = await context.sql<Owner>`
    SELECT user_id AS "userId" FROM registrations WHERE mumble_id = ANY(${ids})`
  return new Set((await findRegistrations(context, owners)).values().map(({ id }) => id))
}
