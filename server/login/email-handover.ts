// For a backend with `ownsEmails`, an address that passes from one of its people to another moves between their accounts.
import type { Identity, LinkedIdentity } from '@muster-auth/sdk'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { releaseEmail } from '../accounts/primary-email.ts'
import { systemActor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { Refusal } from '../platform/errors.ts'
import { nameKey } from '../platform/text.ts'
import { canUpdateEmail, type MatchedAccount } from './apply-identity.ts'
import type { Backend } from './backends.ts'
import { LINKED_IDENTITY_COLUMNS } from './identity.ts'
import { refreshIdentity } from './linked-accounts.ts'

/** An address, and the user who has it in Muster but no longer has it in the backend. */
export interface StaleEmail {
  readonly userId: number
  readonly address: string
}

/** If another of the backend's users has the identity's address, this asks the backend whether they still should. */
export async function findStaleEmail(
  app: App,
  backend: Backend,
  account: MatchedAccount | undefined,
  identity: Identity,
): Promise<StaleEmail | undefined> {
  const { ownsEmails, updateUsers = true } = backend.definition
  const { email: address } = identity
  if (!ownsEmails || !updateUsers || !backend.definition.getUser || !address) return undefined
  if (account && (account.user.email === address || !canUpdateEmail(app, backend, account, identity)))
    return undefined

  const userId = (await findVerifiedContact(app.db, { kind: 'email', address }))?.userId
  if (userId === undefined || userId === account?.user.id) return undefined
  const [link] = await app.db.query<LinkedIdentity>(
    `SELECT ${LINKED_IDENTITY_COLUMNS} FROM identities WHERE user_id = $1 AND backend_id = $2 AND NOT is_added_by_user`,
    [userId, backend.id],
  )
  if (!link) return undefined
  try {
    const current = (await refreshIdentity(app, backend, link))?.identity
    const isStale =
      current === null || (current?.email !== undefined && nameKey(current.email) !== nameKey(address))
    return isStale ? { userId, address } : undefined
  } catch (error) {
    // The backend cannot tell, so the address stays where it is.
    if (error instanceof Refusal) return undefined
    throw error
  }
}

/**
 * Call this outside any change. Its events need an actor of their own, or a sync would take them for a newer answer
 * about the former holder.
 */
export const releaseStaleEmail = (app: App, backend: Backend, stale: StaleEmail): Promise<void> =>
  app.change(systemActor(`backend ${backend.id} (handover)`), (change) =>
    releaseEmail(change, stale.userId, stale.address),
  )
