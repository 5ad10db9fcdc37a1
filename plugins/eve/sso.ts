// EVE's single sign-on (SSO) is OAuth with PKCE. The plugin requests no scope, so the access token only
// identifies the character. The token is not stored.
import { createHash } from 'node:crypto'
import { z, type RedirectFlow } from '@muster-auth/sdk'
import type { Settings } from './settings.ts'
import { buildUserAgent } from './user-agent.ts'

const tokenSchema = z.object({ access_token: z.string() })
const signingKeySchema = z.union([
  z.object({ kty: z.literal('RSA'), n: z.string(), e: z.string() }),
  z.object({ kty: z.literal('EC'), crv: z.literal('P-256'), x: z.string(), y: z.string() }),
])
const keySetSchema = z.object({
  keys: z.array(z.unknown()).refine((keys) => keys.some((key) => signingKeySchema.safeParse(key).success)),
})
const errorSchema = z.object({ error: z.string() })

export function buildAuthorizationUrl({ ssoUrl, clientId }: Settings, flow: RedirectFlow): string {
  const query = new URLSearchParams({
    response_type: 'code',
    client_id: clientId,
    redirect_uri: flow.callbackUrl,
    state: flow.state,
    code_challenge: createHash('sha256').update(flow.secret).digest('base64url'),
    code_challenge_method: 'S256',
  })
  return `${ssoUrl}/v2/oauth/authorize?${query.toString()}`
}

/** Exchanges an authorization code for an access token. Returns null if EVE does not accept the code. */
export async function exchangeCode(
  settings: Settings,
  code: string,
  flow: RedirectFlow,
): Promise<string | null> {
  const response = await fetch(`${settings.ssoUrl}/v2/oauth/token`, {
    method: 'POST',
    headers: { 'user-agent': buildUserAgent(settings) },
    body: new URLSearchParams({
      grant_type: 'authorization_code',
      code,
      client_id: settings.clientId,
      code_verifier: flow.secret,
    }),
    redirect: 'error',
    signal: AbortSignal.timeout(settings.timeoutMs),
  })
  if (response.ok) return tokenSchema.parse(await response.json()).access_token

  const error = errorSchema.safeParse(await response.json().catch(() => null)).data?.error
  if (response.status < 500 && (error === 'invalid_grant' || error === 'invalid_token')) return null
  const hint = error === 'invalid_client' ? ' Check the setting clientId.' : ''
  throw new Error(`EVE's login answered ${response.status} (${error ?? 'no reason given'}).${hint}`)
}

/** Fetches the signing keys as a health check. EVE checks the client id only when somebody logs in. */
export async function probeSso(settings: Settings, signal: AbortSignal): Promise<string> {
  const { ssoUrl } = settings
  const headers = { 'user-agent': buildUserAgent(settings) }
  const response = await fetch(`${ssoUrl}/oauth/jwks`, { headers, redirect: 'error', signal }).catch(() => {
    throw new Error(`Cannot reach ${ssoUrl}. Check the network, and the setting ssoUrl.`)
  })
  const hasKeys = keySetSchema.safeParse(await response.json().catch(() => null)).success
  if (response.status === 200 && hasKeys) return 'It answers with its keys. Only a login tries clientId.'
  throw new Error(`${ssoUrl} answered ${response.status} without its keys. EVE is down, or ssoUrl is wrong.`)
}
