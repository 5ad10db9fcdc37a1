import {
  eveApi,
  provideApi,
  RetryAfter,
  type EsiRequest,
  type EsiResponse,
  type ProvidedApi,
} from '@muster-auth/sdk'
import type { EveContext, ToEveContext } from './context.ts'
import { requestEsi } from './esi/request.ts'
import { getRetryTime, OutageError } from './outage.ts'
import { findTokenSource } from './tokens/access.ts'
import { loadGrants } from './tokens/token.ts'

async function request(context: EveContext, { path, body, etag, token }: EsiRequest): Promise<EsiResponse> {
  const tokens = token && (await findTokenSource(context, token.characterId, token.scope))
  if (token && !tokens) return { status: 'no_token' }
  try {
    return await requestEsi(context, { path, body, etag, tokens })
  } catch (error) {
    if (!(error instanceof OutageError)) throw error
    return { status: 'unavailable', message: error.message, retryAt: getRetryTime(error, context.now()) }
  }
}

async function getAccessToken(
  context: EveContext,
  characterId: string,
  scope: string,
): Promise<string | undefined> {
  try {
    return await (await findTokenSource(context, characterId, scope))?.get()
  } catch (error) {
    if (!(error instanceof OutageError)) throw error
    const now = context.now()
    throw new RetryAfter(getRetryTime(error, now).getTime() - now.getTime(), error.message)
  }
}

export const createApi = (toEveContext: ToEveContext): ProvidedApi =>
  provideApi(eveApi, (context) => ({
    getGrants: (characterIds) => loadGrants(context, characterIds),
    getAccessToken: (characterId, scope) => getAccessToken(toEveContext(context), characterId, scope),
    request: (given) => request(toEveContext(context), given),
  }))
