import { defineBackend, Refusal, type BackendDefinition, type Identity } from '@muster-auth/sdk'
import { fetchIntoCache, loadCacheEntries, loadFreshAffiliations } from './affiliation-cache.ts'
import type { EveContext, ToEveContext } from './context.ts'
import { resolveOrganizations, type CharacterOrganizations } from './organizations.ts'
import { catchOutage } from './outage.ts'
import type { Settings } from './settings.ts'
import { buildAuthorizationUrl, exchangeCode, type IssuedTokens } from './sso.ts'
import { listScopesToAsk, readGrantRequest, type GrantRequest } from './tokens/grant-flow.ts'
import { discardRefreshToken } from './tokens/revocations.ts'
import { dropFormerTokens, storeIssuedToken, type NewToken } from './tokens/store.ts'

/** An application that was made for Alliance Auth has one of these as its callback. */
const ALLIANCE_AUTH_PATHS = ['/sso/callback', '/sso/callback/']

/** What EVE has said about a login. Its token waits here until the server has found the user. */
interface Proof {
  readonly identity: Identity
  readonly holder: Pick<NewToken, 'characterId' | 'ownerHash'>
  readonly token: Pick<NewToken, 'scopes' | 'refreshToken' | 'access'> | undefined
  readonly isGrant: boolean
}

/**
 * Returns the character's organizations according to ESI, or the last known organizations if ESI cannot tell.
 */
async function loadOrganizations(context: EveContext, id: string): Promise<CharacterOrganizations> {
  const cached = (await loadCacheEntries(context, [id])).get(id)
  // A cached miss is ignored, because the login has just proved that the character exists.
  const isFresh = cached?.misses === 0 && cached.expiresAt > context.now()
  const fetchOutage = isFresh ? undefined : await catchOutage(() => fetchIntoCache(context, [id]))
  const affiliations = await loadFreshAffiliations(context, [id])
  const { byCharacterId, outage = fetchOutage } = await resolveOrganizations(context, affiliations)
  const organizations = byCharacterId.get(id)
  if (organizations) return organizations

  const reason = outage?.message ?? 'ESI does not know it or its corporation.'
  const [lastKnown] = await context.characters.list({ ids: [id] })
  if (!lastKnown) throw new Error(`The affiliation of the new character ${id} is unknown. ${reason}`)
  context.log.warn('A character logs in with its last known affiliation', { characterId: id, reason })
  return lastKnown
}

async function readProof(
  context: EveContext,
  { accessToken, refreshToken }: IssuedTokens,
  grant: GrantRequest | undefined,
): Promise<Proof | null> {
  const claims = await context.verifyAccessToken(accessToken, context)
  if (!claims) return null
  const { character, scopes, expiresAt } = claims
  // The member has agreed to these scopes for one character, and may not want the other on their account at all.
  if (grant?.characterId && grant.characterId !== character.id)
    throw new Refusal({ code: 'wrong_character', message: 'Another character was picked at EVE.' })

  const signal = AbortSignal.any([context.signal, AbortSignal.timeout(context.settings.timeoutMs)])
  const organizations = await loadOrganizations({ ...context, signal }, character.id)
  return {
    identity: {
      externalId: character.id,
      username: character.name,
      character: { ...organizations, ...character },
    },
    holder: { characterId: character.id, ownerHash: character.ownerHash },
    token:
      refreshToken && scopes.length > 0
        ? { scopes, refreshToken, access: { token: accessToken, expiresAt } }
        : undefined,
    isGrant: grant !== undefined,
  }
}

function assertNoError(error: string | null): void {
  if (error === null) return
  if (error === 'access_denied')
    throw new Refusal({ code: 'login_cancelled', message: 'The login was cancelled at EVE.' })
  const hint = error === 'invalid_scope' ? ' The application lacks a scope that is asked for.' : ''
  throw new Error(`EVE's login reported ${error}.${hint}`)
}

export function createBackend(settings: Settings, toEveContext: ToEveContext): BackendDefinition {
  const proofs = new WeakMap<Identity, Proof>()

  return defineBackend({
    id: 'eve',
    title: 'EVE Online',
    provesCharacters: true,
    createUsers: settings.createUsers,
    mainCharacterOnly: settings.mainOnly,
    // The token, the signing keys and ESI may each take one timeout. The fourth leaves time to finish the login
    // without ESI if ESI hangs.
    timeoutMs: 4 * settings.timeoutMs,
    redirect: {
      callbackPaths: [settings.callbackPath, ...ALLIANCE_AUTH_PATHS],

      begin: async (flow, context) =>
        buildAuthorizationUrl(
          settings,
          flow,
          await listScopesToAsk(toEveContext(context), readGrantRequest(flow)),
        ),

      async complete(parameters, flow, given) {
        const context = toEveContext(given)
        assertNoError(parameters.get('error'))
        const code = parameters.get('code')
        const issued = code && (await exchangeCode(settings, code, flow))
        if (!issued) return null

        let proof: Proof | null = null
        try {
          proof = await readProof(context, issued, readGrantRequest(flow))
        } finally {
          if (issued.refreshToken && !proof?.token) await discardRefreshToken(context, issued.refreshToken)
        }
        if (proof) proofs.set(proof.identity, proof)
        return proof?.identity ?? null
      },
    },

    async afterLogin({ user, identity }, given) {
      const proof = proofs.get(identity)
      if (!proof) return
      const context = toEveContext(given)
      const holder = { ...proof.holder, userId: user.id }
      const { token, isGrant } = proof
      try {
        await dropFormerTokens(context, holder)
        if (token) await storeIssuedToken(context, { ...holder, ...token }, isGrant)
      } catch (error) {
        if (token) await discardRefreshToken(context, token.refreshToken)
        throw error
      }
    },

    async afterRefusal(identity, context) {
      const token = proofs.get(identity)?.token
      if (token) await discardRefreshToken(toEveContext(context), token.refreshToken)
    },
  })
}
