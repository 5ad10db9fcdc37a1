// Finds the actor that a credential currently stands for. This runs for every request and every streamed event.
import type { Session } from '@muster-auth/sdk'
import {
  createTokenActor,
  createUserActor,
  toTokenCredential,
  type TokenLimits,
  EFFECTIVE_PERMISSIONS_COLUMNS,
  type EffectivePermissions,
} from '../permissions/effective-permissions.ts'
import type { Actor, Credential } from '../platform/access/actor.ts'
import type { ReloadActor } from '../platform/access/recheck.ts'
import type { App } from '../platform/app.ts'
import { orderByKeys, keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { ApiToken } from '../platform/database/generated/client.ts'
import { hashSecret } from '../platform/secrets.ts'
import { rowId } from '../platform/validation.ts'

type UserRow = EffectivePermissions & { readonly generation: number }
type TokenRow = EffectivePermissions & TokenLimits & Pick<ApiToken, 'id' | 'secretHash' | 'expiresAt'>

const TOKEN_LIMIT_COLUMNS = 't.is_limited AS "isLimited", t.scopes, t.group_ids AS "groupIds"'

const ACTIVE_USERS = `
  SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS}, u.session_generation AS generation
  FROM users u JOIN states s ON s.id = u.state_id
  WHERE u.id = ANY(${keyList('int')}) AND u.is_active`

const TOKENS_OF_ACTIVE_USERS = `
  SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS},
    t.id, t.secret_hash AS "secretHash", t.expires_at AS "expiresAt", ${TOKEN_LIMIT_COLUMNS}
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
  credential: Credential,
): Promise<Actor | undefined> {
  if (!isInFuture(app, credential.expiresAt)) return undefined
  const user = await app.db.load(loadActiveUsers, userId)
  return user && user.generation === credential.generation ? createUserActor(user, credential) : undefined
}

export const toSessionCredential = ({ id, generation, backend, expiresAt }: Session): Credential => ({
  kind: 'session',
  id,
  generation,
  backend,
  expiresAt,
  isLimited: false,
})

export const findSessionActor = (app: App, session: Session): Promise<Actor | undefined> =>
  findLoginActor(app, rowId(session.userId), toSessionCredential(session))

export const findTokenActor = (app: App, secret: string): Promise<Actor | undefined> =>
  findTokenActorByHash(app, hashSecret(secret))

export async function findTokenActorByHash(app: App, secretHash: string): Promise<Actor | undefined> {
  const token = await app.db.load(loadTokens, secretHash)
  if (!token || (token.expiresAt && !isInFuture(app, token.expiresAt))) return undefined
  return createTokenActor(token, toTokenCredential(token), token)
}

/** Finds the user `$1` if the credential with the id `$2` and the generation `$3` has not been revoked. */
const USER_WITH_CREDENTIAL = `
  SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS}, ${TOKEN_LIMIT_COLUMNS}
  FROM users u JOIN states s ON s.id = u.state_id
    LEFT JOIN api_tokens t ON t.user_id = u.id AND t.id::text = $2
  WHERE u.id = $1 AND u.is_active AND CASE $4::text
    WHEN 'token' THEN t.id IS NOT NULL
    WHEN 'database session' THEN u.session_generation = $3 AND EXISTS (SELECT FROM sessions WHERE id = $2)
    ELSE u.session_generation = $3 AND NOT EXISTS (SELECT FROM revoked_sessions WHERE id = $2)
  END`

/** This runs inside a change, so it does not ask a plugin's session store whether a single session has ended. */
export const reloadActor: ReloadActor = async (app, db, { userId, credential }) => {
  if (!credential || (credential.expiresAt && !isInFuture(app, credential.expiresAt))) return undefined
  const { id, generation, kind } = credential
  const [user] = await db.prepared.query<EffectivePermissions & TokenLimits>(USER_WITH_CREDENTIAL, [
    userId,
    id,
    generation,
    kind === 'session' ? `${app.config.sessions.store} session` : kind,
  ])
  return (
    user && (kind === 'token' ? createTokenActor(user, credential, user) : createUserActor(user, credential))
  )
}
