import { z, type PluginContext } from '@muster-auth/sdk'
import { createRemoteJWKSet, errors, jwtVerify } from 'jose'
import type { Settings } from './settings.ts'
import { userAgent } from './user-agent.ts'

const ISSUERS = ['login.eveonline.com', 'https://login.eveonline.com', 'https://login.eveonline.com/']

/** The errors that blame the token. Any other means that the keys could not be had. */
const FAULTS = [
  errors.JOSEAlgNotAllowed,
  errors.JOSENotSupported,
  errors.JWKSNoMatchingKey,
  errors.JWSInvalid,
  errors.JWSSignatureVerificationFailed,
  errors.JWTClaimValidationFailed,
  errors.JWTExpired,
  errors.JWTInvalid,
  z.ZodError,
]

const SUBJECT = /^CHARACTER:EVE:([1-9]\d{0,15})$/

/** The character whose owner has logged in. */
export interface Pilot {
  readonly id: string
  readonly name: string
  readonly ownerHash: string
}

/** Makes the function that says whom an access token names, or null if anything about it is wrong. */
export function tokenReader(settings: Settings) {
  const keys = createRemoteJWKSet(new URL(`${settings.ssoUrl}/oauth/jwks`), {
    headers: { 'user-agent': userAgent(settings) },
    timeoutDuration: settings.timeoutMs,
    // Tokens come straight from EVE, so an unknown key is a new one and never a stranger's way to cause requests.
    cooldownDuration: 0,
  })
  const claims = z.object({
    // Given a list of audiences, jose is content with any one of them.
    aud: z.array(z.string()).refine((all) => all.includes('EVE Online'), 'Expected "EVE Online" among them'),
    sub: z.string().regex(SUBJECT),
    name: z.string().min(1),
    owner: z.string().min(1),
  })

  return async (token: string, { now, log }: PluginContext): Promise<Pilot | null> => {
    try {
      const { payload } = await jwtVerify(token, keys, {
        algorithms: ['RS256', 'ES256'],
        issuer: ISSUERS,
        audience: settings.clientId,
        requiredClaims: ['exp'],
        currentDate: now(),
        clockTolerance: '1 minute',
      })
      const { sub, name, owner } = claims.parse(payload)
      return { id: sub.replace(SUBJECT, '$1'), name, ownerHash: owner }
    } catch (error) {
      if (!FAULTS.some((fault) => error instanceof fault)) throw error
      log.warn('A token from EVE was refused', { reason: String(error) })
      return null
    }
  }
}
