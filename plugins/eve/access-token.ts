import { z, type PluginContext } from '@muster-auth/sdk'
import { createRemoteJWKSet, errors, jwtVerify } from 'jose'
import type { Settings } from './settings.ts'
import { SECOND } from './time.ts'
import { buildUserAgent } from './user-agent.ts'

const ISSUERS = ['login.eveonline.com', 'https://login.eveonline.com', 'https://login.eveonline.com/']

/** These errors mean that the token is invalid. Any other error means that the keys could not be fetched. */
const INVALID_TOKEN_ERRORS = [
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

const SUBJECT_PATTERN = /^CHARACTER:EVE:([1-9]\d{0,15})$/

interface AccessTokenClaims {
  readonly character: { readonly id: string; readonly name: string; readonly ownerHash: string }
  readonly scopes: readonly string[]
  readonly expiresAt: Date
}

/** Returns what an access token says, or null if the token is invalid. */
export type AccessTokenVerifier = (token: string, context: PluginContext) => Promise<AccessTokenClaims | null>

export function createAccessTokenVerifier(settings: Settings): AccessTokenVerifier {
  const keys = createRemoteJWKSet(new URL(`${settings.ssoUrl}/oauth/jwks`), {
    headers: { 'user-agent': buildUserAgent(settings) },
    timeoutDuration: settings.timeoutMs,
    // Tokens come straight from EVE, so an unknown key id means a new key. An attacker cannot use it to
    // cause requests.
    cooldownDuration: 0,
  })
  const claimsSchema = z.object({
    // Two audiences are required. Given a list, jose accepts any one of them, so the second is checked here.
    aud: z.array(z.string()).refine((all) => all.includes('EVE Online'), 'Expected "EVE Online" among them'),
    sub: z.string().regex(SUBJECT_PATTERN),
    name: z.string().min(1),
    owner: z.string().min(1),
    // A single scope comes as a string.
    scp: z.union([z.string(), z.array(z.string())]).nullish(),
    exp: z.number(),
  })

  return async (token, { now, log }) => {
    try {
      const { payload } = await jwtVerify(token, keys, {
        algorithms: ['RS256', 'ES256'],
        issuer: ISSUERS,
        audience: settings.clientId,
        requiredClaims: ['exp'],
        currentDate: now(),
        clockTolerance: '1 minute',
      })
      const { sub, name, owner, scp, exp } = claimsSchema.parse(payload)
      const character = { id: sub.replace(SUBJECT_PATTERN, '$1'), name, ownerHash: owner }
      return { character, scopes: [scp ?? []].flat(), expiresAt: new Date(exp * SECOND) }
    } catch (error) {
      if (!INVALID_TOKEN_ERRORS.some((errorClass) => error instanceof errorClass)) throw error
      log.warn('A token from EVE was refused', { reason: String(error) })
      return null
    }
  }
}
