// What is asked of each character, and what its member has granted. The page and the API show the same.
import type { Character, EveScopeRequest } from '@muster-auth/sdk'
import { sortBy, uniq } from 'es-toolkit'
import type { EveContext } from '../context.ts'
import { listScopeRequests } from './consumers.ts'
import { isUsable, listScopes, loadTokens, type Token } from './token.ts'

export const SCOPE_STATUSES = ['GRANTED', 'MISSING', 'UNUSABLE'] as const

export interface RequestedScope {
  readonly scope: string
  /** It is empty for a scope that was granted but is no longer asked for. */
  readonly reasons: string[]
  readonly isRequired: boolean
}

export interface ScopeState extends RequestedScope {
  readonly status: (typeof SCOPE_STATUSES)[number]
}

export interface CharacterScopes {
  readonly character: Character
  readonly scopes: ScopeState[]
}

function mergeRequests(requests: readonly EveScopeRequest[]): RequestedScope[] {
  const merged = [...Map.groupBy(requests, ({ scope }) => scope)].map(([scope, own]) => ({
    scope,
    reasons: uniq(own.map(({ reason }) => reason)),
    isRequired: own.some(({ isOptional }) => !isOptional),
  }))
  return sortBy(merged, [({ isRequired }) => !isRequired, 'scope'])
}

/** Lists each scope that is asked for once, the required ones first. */
export const listRequestedScopes = async (context: EveContext, language = 'en'): Promise<RequestedScope[]> =>
  mergeRequests(await listScopeRequests(context, language))

function compareScopes(
  context: EveContext,
  requested: readonly RequestedScope[],
  tokens: readonly Token[],
): ScopeState[] {
  const granted = listScopes(tokens)
  const usable = listScopes(tokens.filter((token) => isUsable(context, token)))
  const unrequested = granted
    .filter((scope) => !requested.some((request) => request.scope === scope))
    .map((scope) => ({ scope, reasons: [], isRequired: false }))
  return [...requested, ...unrequested].map((each) => ({
    ...each,
    status: usable.includes(each.scope) ? 'GRANTED' : granted.includes(each.scope) ? 'UNUSABLE' : 'MISSING',
  }))
}

/** Returns the characters of each user by user id, the main first. */
export async function loadOverviews(
  context: EveContext,
  userIds: readonly string[],
  requested: readonly RequestedScope[],
): Promise<Map<string, CharacterScopes[]>> {
  const users = await context.users.facts(userIds, ['characters', 'mainCharacter'])
  const tokens = Map.groupBy(
    await loadTokens(context, { userIds }),
    ({ userId, characterId }) => `${userId} ${characterId}`,
  )
  return new Map(
    users.values().map(({ id: userId, characters, mainCharacter }) => [
      userId,
      sortBy(characters, [({ id }) => id !== mainCharacter?.id, 'name']).map((character) => ({
        character,
        scopes: compareScopes(context, requested, tokens.get(`${userId} ${character.id}`) ?? []),
      })),
    ]),
  )
}
