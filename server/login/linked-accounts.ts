// Finds the account of an identity that is linked already, and asks the backend about that identity again.
import type { LinkedIdentity } from '@muster-auth/sdk'
import { unzip } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import { USER_COLUMNS } from '../platform/database/columns.ts'
import type { User } from '../platform/database/generated/client.ts'
import type { MatchedAccount } from './apply-identity.ts'
import { fetchIdentity, type Backend } from './backends.ts'
import { callPopulateHooks } from './hooks.ts'
import type { ReportedIdentity } from './identity.ts'

/** Uses plain SQL because every login with an identity runs this lookup, and Prisma would need two statements. */
export const findLinkedAccount = (
  db: Db,
  backendId: string,
  externalId: string,
): Promise<MatchedAccount | undefined> => db.load(loadLinkedAccounts, [backendId, externalId])

const LINKED_USERS = `
  SELECT ordinal::int, ${USER_COLUMNS},
    json_build_object('username', i.username, 'attributes', attributes, 'deactivatedIn', deactivated_in) AS link,
    is_added_by_user AS "isAddedByUser",
    EXISTS (SELECT FROM hold_entries e JOIN holds h ON h.id = hold_id
      WHERE e.user_id = u.id AND e.is_active AND h.target = 'backend:' || backend_id) AS "isHeld"
  FROM unnest(${keyList('text', 1)}, ${keyList('text', 2)}) WITH ORDINALITY AS requested(backend_id, external_id, ordinal)
  JOIN identities i USING (backend_id, external_id) JOIN users u ON u.id = i.user_id`

type IdentityKey = [backendId: string, externalId: string]
type LinkedUserRow = User & Pick<MatchedAccount, 'link' | 'isAddedByUser' | 'isHeld'> & { ordinal: number }

const loadLinkedAccounts: SharedBatchLoader<IdentityKey, MatchedAccount | undefined> = async (keys, db) => {
  const rows = await db.prepared.query<LinkedUserRow>(LINKED_USERS, unzip(keys))
  const byOrdinal = new Map(
    rows.map(({ ordinal, link, isAddedByUser, isHeld, ...user }) => [
      ordinal,
      { user, link, isAddedByUser, isHeld, isLinked: true },
    ]),
  )
  return keys.map((_key, index) => byOrdinal.get(index + 1))
}

/**
 * Returns what the backend and the hooks say about an identity now, which is null if the person is gone. Returns
 * undefined if the identity has been unlinked meanwhile, and refuses if the backend cannot tell.
 */
export async function refreshIdentity(
  app: App,
  backend: Backend,
  link: LinkedIdentity,
): Promise<{ account: MatchedAccount; identity: ReportedIdentity | null } | undefined> {
  const { externalId } = link
  const response = await fetchIdentity(app, backend, null, { during: 'sync' }, async (context) => {
    const found = await backend.definition.getUser?.(link, context)
    if (found === null || found?.externalId === externalId) return found
    throw new Error(`It was asked about ${externalId}, and answered about ${found?.externalId}.`)
  })
  const account = await findLinkedAccount(app.db, backend.id, externalId)
  if (!account) return undefined
  const identity = response && (await callPopulateHooks(app, backend, response.identity, account.user))
  return { account, identity: identity && { ...identity, character: undefined } }
}
