import { defineBackend, Refusal, type BackendDefinition } from '@muster-auth/sdk'
import { once } from 'es-toolkit'
import { fetchIntoCache, loadCacheEntries, loadFreshAffiliations } from './affiliation-cache.ts'
import { catchOutage, type EsiContext } from './client.ts'
import { resolveOrganizations, type CharacterOrganizations } from './organizations.ts'
import type { Settings } from './settings.ts'
import { buildAuthorizationUrl, exchangeCode } from './sso.ts'

/**
 * Returns the character's organizations according to ESI, or the last known organizations if ESI cannot tell.
 */
async function loadOrganizations(context: EsiContext, id: string): Promise<CharacterOrganizations> {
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

export function createBackend(settings: Settings): BackendDefinition {
  const loadTokenVerifier = once(async () => (await import('./token.ts')).createTokenVerifier(settings))

  return defineBackend({
    id: 'eve',
    title: 'EVE Online',
    provesCharacters: true,
    createUsers: settings.createUsers,
    // The token, the signing keys and ESI may each take one timeout. The fourth leaves time to finish the login
    // without ESI if ESI hangs.
    timeoutMs: 4 * settings.timeoutMs,
    redirect: {
      begin: (flow) => buildAuthorizationUrl(settings, flow),

      async complete(parameters, flow, context) {
        if (parameters.get('error') === 'access_denied')
          throw new Refusal({ code: 'login_cancelled', message: 'The login was cancelled at EVE.' })
        if (parameters.has('error')) throw new Error(`EVE's login reported ${parameters.get('error')}.`)

        const code = parameters.get('code')
        const token = code && (await exchangeCode(settings, code, flow))
        const verifyToken = await loadTokenVerifier()
        const character = token && (await verifyToken(token, context))
        if (!character) return null

        const deadline = AbortSignal.timeout(settings.timeoutMs)
        const organizations = await loadOrganizations({ ...context, settings, deadline }, character.id)
        return {
          externalId: character.id,
          username: character.name,
          character: { ...organizations, ...character },
        }
      },
    },
  })
}
