// EVE's single sign-on (SSO) is OAuth. An application proves itself with its secret, or else with PKCE. EVE does not say
// that it takes both together.
import { hash } from 'node:crypto'
import { z, type RedirectFlow } from '@muster-auth/sdk'
import type { EveContext } from './context.ts'
import { parseJson, parseWaitMs, readBody } from './http.ts'
import { OutageError } from './outage.ts'
import { assertNotPaused, loadPauses, recordFailure, recordSuccess, startPause } from './pauses.ts'
import type { Settings } from './settings.ts'
import { assertNotTrial } from './trial.ts'
import { buildUserAgent } from './user-agent.ts'

/** Each action has its own pause, so that failing revocations cannot stop refreshes. A login is always tried. */
export const PAUSE_KEYS = { refresh: 'refreshes', revoke: 'revocations' } as const

type Action = keyof typeof PAUSE_KEYS

const TOLERATED_FAILURES = 2
const MAX_BYTES = 2 ** 16

const issuedSchema = z
  .object({ access_token: z.string().optional(), refresh_token: z.string().nullish() })
  .refine((body) => body.access_token || body.refresh_token)
  .transform((body) => ({
    accessToken: body.access_token ?? '',
    refreshToken: body.refresh_token || undefined,
  }))
const signingKeySchema = z.union([
  z.object({ kty: z.literal('RSA'), n: z.string(), e: z.string() }),
  z.object({ kty: z.literal('EC'), crv: z.literal('P-256'), x: z.string(), y: z.string() }),
])
const keySetSchema = z.object({
  keys: z.array(z.unknown()).refine((keys) => keys.some((key) => signingKeySchema.safeParse(key).success)),
})
// The pattern keeps anything that may repeat a token out of the log.
const errorSchema = z.object({ error: z.string().regex(/^[a-z_]{1,40}$/) })

export type IssuedTokens = z.output<typeof issuedSchema>

export function buildAuthorizationUrl(
  settings: Settings,
  flow: RedirectFlow,
  scopes: readonly string[],
): string {
  const query = new URLSearchParams({
    response_type: 'code',
    client_id: settings.clientId,
    redirect_uri: flow.callbackUrl,
    state: flow.state,
    ...(scopes.length > 0 && { scope: scopes.join(' ') }),
    ...(!settings.clientSecret && {
      code_challenge: hash('sha256', flow.secret, 'base64url'),
      code_challenge_method: 'S256',
    }),
  })
  return `${settings.ssoUrl}/v2/oauth/authorize?${query.toString().replaceAll('+', '%20')}`
}

/** This takes no signal from its caller. EVE may have replaced the token already, so its answer must be awaited. */
async function postForm(settings: Settings, endpoint: 'token' | 'revoke', fields: Record<string, string>) {
  const { ssoUrl, clientId, clientSecret, timeoutMs } = settings
  const response = await fetch(`${ssoUrl}/v2/oauth/${endpoint}`, {
    method: 'POST',
    headers: {
      'user-agent': buildUserAgent(settings),
      ...(clientSecret && {
        authorization: `Basic ${Buffer.from(`${clientId}:${clientSecret}`).toString('base64')}`,
      }),
    },
    body: new URLSearchParams({ ...fields, ...(!clientSecret && { client_id: clientId }) }),
    redirect: 'error',
    signal: AbortSignal.timeout(timeoutMs),
  })
  const { status, headers } = response
  const body = parseJson(await readBody(response, MAX_BYTES))
  const error = errorSchema.safeParse(body).data?.error
  const isClientRefused = error === 'invalid_client'
  const hint = isClientRefused ? ' Check the settings clientId and clientSecret.' : ''
  return {
    status,
    issued: status === 200 ? issuedSchema.safeParse(body).data : undefined,
    isGrantRefused:
      (status === 400 || status === 401) && (error === 'invalid_grant' || error === 'invalid_token'),
    concernsAllTokens: isClientRefused || status === 429,
    retryAfterMs: parseWaitMs(headers, 'retry-after'),
    description: `EVE's login answered ${status} (${error ?? 'no reason given'}).${hint}`,
  }
}

/** Exchanges an authorization code for tokens. Returns null if EVE does not accept the code. */
export async function exchangeCode(
  settings: Settings,
  code: string,
  flow: RedirectFlow,
): Promise<IssuedTokens | null> {
  const { issued, isGrantRefused, description } = await postForm(settings, 'token', {
    grant_type: 'authorization_code',
    code,
    ...(!settings.clientSecret && { code_verifier: flow.secret }),
  })
  if (issued || isGrantRefused) return issued ?? null
  throw new Error(description)
}

/** Counts a failure of EVE's login towards a pause, and returns the error to throw. */
export async function recordSsoFailure(
  context: EveContext,
  action: Action,
  reason: string,
  tolerated = TOLERATED_FAILURES,
) {
  return new OutageError(reason, {
    retryAt: await recordFailure(context, PAUSE_KEYS[action], reason, tolerated),
  })
}

/**
 * Refreshes or revokes a token. Every request that uses or changes a refresh token is sent from here. `save` gets the
 * new tokens, or null if the token is dead now. Any other outcome is an `OutageError`.
 */
export async function sendRefreshToken<Result>(
  context: EveContext,
  action: Action,
  token: string,
  save: (issued: IssuedTokens | null) => Promise<Result>,
): Promise<Result> {
  const { settings } = context
  await assertNotTrial(context)
  const pauses = await loadPauses(context, [PAUSE_KEYS[action]])
  assertNotPaused(context, pauses)
  context.signal.throwIfAborted()

  const sending =
    action === 'refresh'
      ? postForm(settings, 'token', { grant_type: 'refresh_token', refresh_token: token })
      : postForm(settings, 'revoke', { token_type_hint: 'refresh_token', token })
  const reply = await sending.catch(async () => {
    throw await recordSsoFailure(context, action, "EVE's login did not answer.")
  })
  const { status, issued, isGrantRefused, concernsAllTokens, retryAfterMs, description } = reply
  if (!(isGrantRefused || (action === 'refresh' ? issued : status === 200))) {
    if (retryAfterMs) await startPause(context, PAUSE_KEYS[action], retryAfterMs, description)
    throw await recordSsoFailure(context, action, description, concernsAllTokens ? 0 : undefined)
  }
  // Nothing may come between the answer and the saving of a new token.
  const result = await save(issued ?? null)
  await recordSuccess(context, PAUSE_KEYS[action], pauses)
  return result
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
