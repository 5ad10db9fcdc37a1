// Reads the stored tokens.
import { hash } from 'node:crypto'
import type { EveGrant, PluginContext } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import { addMilliseconds, HOUR } from '../time.ts'

/** What EVE last said against a token: that it is dead, or that its character has another owner. */
export type Fault = 'refused' | 'sold'

export interface Token {
  readonly id: number
  readonly characterId: string
  readonly userId: string
  readonly ownerHash: string
  readonly scopes: readonly string[]
  readonly sealedRefreshToken: string
  readonly fingerprint: string
  readonly sealedAccessToken: string | null
  readonly accessExpiresAt: Date | null
  readonly fault: Fault | null
  readonly newOwnerHash: string | null
  /** Grows with each answer of EVE about the token. */
  readonly version: number
}

type Holding = Pick<Token, 'characterId' | 'userId'>

/** Recognizes a refresh token without decrypting it. The token is random, so its hash reveals nothing. */
export const getFingerprint = (refreshToken: string): string => hash('sha256', refreshToken, 'base64url')

/** Each token is checked at least this often. */
export const CHECK_INTERVAL_MS = 4 * HOUR

/** The time is partly random, so that tokens that were checked together drift apart. */
export const getNextCheckTime = (now: Date): Date =>
  addMilliseconds(now, CHECK_INTERVAL_MS - Math.random() * HOUR)

/** Loads the tokens that have one of these ids, characters or users, the newest first. */
export const loadTokens = (
  { sql }: PluginContext,
  {
    ids = [],
    characterIds = [],
    userIds = [],
  }: { ids?: readonly number[]; characterIds?: readonly string[]; userIds?: readonly string[] },
): Promise<Token[]> => sql<Token>`
  SELECT id, character_id AS "characterId", user_id AS "userId", owner_hash AS "ownerHash", scopes,
    refresh_token AS "sealedRefreshToken", fingerprint, access_token AS "sealedAccessToken",
    access_expires_at AS "accessExpiresAt", fault, new_owner_hash AS "newOwnerHash", version
  FROM tokens WHERE id = ANY(${ids}) OR character_id = ANY(${characterIds}) OR user_id = ANY(${userIds})
  ORDER BY id DESC`

/**
 * Keeps the tokens whose user still has the character. The others are deleted after the event of the change, so every
 * reader must pass its tokens through here.
 */
export async function filterOwned<Row extends Holding>(
  { characters }: PluginContext,
  tokens: readonly Row[],
): Promise<Row[]> {
  if (tokens.length === 0) return []
  const owners = await characters.owners(uniq(tokens.map(({ characterId }) => characterId)))
  return tokens.filter(({ characterId, userId }) => owners.get(characterId) === userId)
}

export const listScopes = (tokens: readonly Pick<Token, 'scopes'>[]): string[] =>
  uniq(tokens.flatMap(({ scopes }) => scopes)).toSorted()

/** A token with a fault still counts here, until the brake lets its loss through. */
export async function loadGrants(
  context: PluginContext,
  characterIds: readonly string[],
): Promise<Map<string, EveGrant>> {
  const tokens = await context.sql<Holding & Pick<Token, 'scopes'>>`
    SELECT character_id AS "characterId", user_id AS "userId", scopes FROM tokens WHERE character_id = ANY(${characterIds})`
  const byCharacter = Map.groupBy(await filterOwned(context, tokens), ({ characterId }) => characterId)
  return new Map(byCharacter.entries().map(([id, own]) => [id, { scopes: listScopes(own) }]))
}

/** Whether EVE has nothing against a token, and the server's key can decrypt it. */
export const isUsable = ({ secrets }: PluginContext, { fault, sealedRefreshToken }: Token): boolean =>
  fault === null && secrets.open(sealedRefreshToken) !== undefined
