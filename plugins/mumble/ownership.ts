// Mumble gives a freed id to the next registration, whoever makes it. So an id alone never says whose one is.
import type { Account } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { Context } from './context.ts'

const CALLS_AT_ONCE = 50

/** What Muster has noted of a user's registration, always before it asked Mumble for it. */
export interface Claim {
  readonly userId: string
  /** Random, and kept in the registration's address, which clients are not shown. */
  readonly mark: string
  /** Null until Mumble's answer has arrived. */
  readonly mumbleId: number | null
  readonly name: string
  /** What the name stands for. They differ when the nickname was taken. */
  readonly nickname: string
}

/** A registration that exists, and that Muster made. */
export interface Registration {
  readonly id: number
  readonly name: string
  readonly claim: Claim
}

/** Whose registration is looked for. Without a username, only the noted name counts. */
type Owner = Pick<Account, 'userId'> & Partial<Pick<Account, 'username'>>

export const addressOf = ({ mark }: Pick<Claim, 'mark'>): string => `${mark}@muster.invalid`

async function verify({ mumble }: Context, claim: Claim, { username }: Owner) {
  const id = claim.mumbleId ?? (await mumble.names()).entries().find(([, name]) => name === claim.name)?.[0]
  // SuperUser is 0.
  if (!id) return undefined
  const { name, email, certificateHash } = (await mumble.registration(id)) ?? {}
  if (name === undefined) return undefined

  // A login with a certificate replaces the address by the certificate's, and that must not free anyone of Muster.
  const mayHaveLostMark = claim.mumbleId !== null && Boolean(email || certificateHash)
  const isOurs = email === addressOf(claim) || (mayHaveLostMark && [claim.name, username].includes(name))
  return isOurs ? { id, name, claim } : undefined
}

/** The registrations of those of these users who have one, by user id. It writes nothing. */
export async function findRegistrations(context: Context, owners: readonly Owner[]) {
  const rows = await context.sql<Claim>`
    SELECT user_id AS "userId", mark, mumble_id AS "mumbleId", name, nickname FROM registrations
    WHERE user_id = ANY(${owners.map(({ userId }) => userId)})`
  const claims = new Map(rows.map((claim) => [claim.userId, claim]))

  const found = new Map<string, Registration>()
  for (const some of chunk(owners, CALLS_AT_ONCE)) {
    await Promise.all(
      some.map(async (owner) => {
        const claim = claims.get(owner.userId)
        const registration = claim && (await verify(context, claim, owner))
        if (registration) found.set(owner.userId, registration)
      }),
    )
  }
  return found
}

export const findRegistration = async (context: Context, owner: Owner) =>
  (await findRegistrations(context, [owner])).get(owner.userId)

/** Those of these ids on Mumble that are Muster's. */
export async function ownIds(context: Context, ids: readonly number[]): Promise<Set<number>> {
  const owners = await context.sql<Owner>`
    SELECT user_id AS "userId" FROM registrations WHERE mumble_id = ANY(${ids})`
  return new Set((await findRegistrations(context, owners)).values().map(({ id }) => id))
}
