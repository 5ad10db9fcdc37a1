// Finds the actor that a credential currently stands for. This runs for every request and every streamed event.
import type { Session } from '@muster-auth/sdk'
import {
  createUserActor,
  EFFECTIVE_PERMISSIONS_COLUMNS,
  type EffectivePermissions,
} from '../permissions/effective-permissions.ts'
import type { Actor, Credential } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { orderByKeys, keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { ApiToken } from '../platform/database/generated/client.ts'
import { hashSecret } from '../platform/secrets.ts'
import { rowId } from '../platform/validation.ts'

type UserRow = EffectivePermissions & { readonly generation: number }
type TokenRow = EffectivePermissions &
  Pick<ApiToken, 'id' | 'secretHash' | 'expiresAt' | 'isLimited' | 'scopes'>

const ACTIVE_USERS = `
  SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS}, u.session_generation AS generation
  FROM users u JOIN states s ON s.id = u.state_id
  WHERE u.id = ANY(${keyList('int')}) AND u.is_active`

const TOKENS_OF_ACTIVE_USERS = `
  SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS},
    t.id, t.secret_hash AS "secretHash", t.expires_at AS "expiresAt", t.is_limited AS "isLimited", t.scopes
  FROM api_tokens t JOIN users u ON u.id = t.user_id JOIN states s ON s.id = u.state_id
  WHERE t.secret_hash = ANY(${keyList('text')}) AND u.is_active`

const loadActiveUsers: SharedBatchLoader<number, UserRow | undefined> = async (ids, db) =>
  orderByKeys(ids, await db.prepared.query<UserRow>(ACTIVE_USERS, [ids]), ({ userId }) => userId)

const loadTokens: SharedBatchLoader<string, TokenRow | undefined> = async (hashes, db) =>
  orderByKeys(
    hashes,
    await db.prepared.query<TokenRow>(TOKENS_OF_ACTIVE_USERS, [hashes]),
    (row) => row.secretHash,
  )

const isInFuture = (app: App, expiresAt: Date | null) => expiresAt !== null && expiresAt > app.now()

/** Returns undefined if the login has expired, the user is inactive, or the sessions of that generation were ended. */
export async function findLoginActor(
  app: App,
  userId: number,
  generation: number,
  credential: Credential,
): Promise<Actor | undefined> {
  if (!isInFuture(app, credential.expiresAt)) return undefined
  const user = await app.db.load(loadActiveUsers, userId)
  return user?.generation === generation ? createUserActor(user, credential) : undefined
}

export const toSessionCredential = ({ id, backend, expiresAt }: Session): Credential => ({
  kind: 'session',
  id,
  backend,
  expiresAt,
  isLimited: false,
})

export const findSessionActor = (app: App, session: Session): Promise<Actor | undefined> =>
  findLoginActor(app, rowId(session.userId), session.generation, toSessionCredential(session))

export async function findTokenActor(app: App, secret: string): Promise<Actor | undefined> {
  const token = await app.db.load(loadTokens, hashSecret(secret))
  if (!token || (token.expiresAt && !isInFuture(app, token.expiresAt))) return undefined
  const { id, expiresAt, isLimited, scopes } = token
  return createUserActor(token, { kind: 'token', id: String(id), expiresAt, isLimited }, scopes)
}
