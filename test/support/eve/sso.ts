import { hash, randomUUID } from 'node:crypto'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { failure, ok, type Call, type Fault, type Reply, type Universe } from './universe.ts'

const CLIENT_ID = 'a-client-id'
const CLIENT_SECRET = 'a-client-secret'
const LIFETIME_SECONDS = 1200

interface Grant {
  characterId: string
  scopes: string[]
}

export async function createSigningKey(alg = 'RS256', kid = 'JWT-Signature-Key') {
  const { privateKey, publicKey } = await generateKeyPair(alg)
  return {
    jwk: { ...(await exportJWK(publicKey)), alg, kid, use: 'sig' },
    sign: (claims) => new SignJWT(claims).setProtectedHeader({ alg, kid, typ: 'JWT' }).sign(privateKey),
  }
}

export async function createFakeSso({ characters, put }: Universe, clock: { now(): Date }) {
  const codes = new Map<string, Grant & { challenge: string | undefined }>()
  const refreshTokens = new Map<string, Grant>()
  const replacedTokens = new Set<string>()

  const sso = {
    clientId: CLIENT_ID,
    /** The application also works with PKCE. Pass this as the setting `clientSecret` to use Basic authentication. */
    clientSecret: CLIENT_SECRET,
    /** The scopes that the application has. By default, it has all. */
    scopes: undefined as string[] | undefined,
    /** The path of the application's one callback. */
    callbackPath: '/auth/eve/callback',
    /** Whether each refresh replaces the refresh token, which kills the old one. */
    rotates: true,
    /** All keys are published, and the first key signs the tokens. */
    keys: [await createSigningKey(), await createSigningKey('ES256', 'another-key')],
    /** If set, this function creates each token from the correct claims, instead of the first key. */
    mint: undefined as ((claims: any) => string | Promise<string>) | undefined,
    fault: undefined as Fault | undefined,
    /** Each refresh and revocation that has arrived, even if a fault answered it. */
    requests: [] as ('refresh' | 'revoke')[],
    /** Each refresh with a token that had been replaced. A good client leaves it empty. */
    violations: [] as string[],
    /** The access tokens that ESI accepts until they expire. Clear it to have them all rejected. */
    accessTokens: new Map<string, Grant & { expiresAt: number }>(),

    /** Returns a new refresh token, like one in another program's database. It has characters that a form must escape. */
    issue(characterId: string, scopes: string[], token = `refresh+${randomUUID()}/==`): string {
      refreshTokens.set(token, { characterId, scopes })
      return token
    },
    /** Lists the scopes of each refresh token of a character that still works. */
    listTokens: (id: string) =>
      [...refreshTokens.values()].filter(({ characterId }) => characterId === id).map(({ scopes }) => scopes),
    /** Kills a character's tokens, as its owner can at EVE's site, or by changing the password. */
    revoke(id: string): void {
      for (const tokens of [refreshTokens, sso.accessTokens])
        for (const [token, { characterId }] of tokens) if (characterId === id) tokens.delete(token)
    },
    /** Gives a character another owner. EVE should kill its tokens, but has not always done so. */
    sell(id: string, { keepsTokens = false } = {}): void {
      put(id, { owner: randomUUID() })
      if (!keepsTokens) sso.revoke(id)
    },

    async answer(call: Call): Promise<Reply> {
      if (call.path === '/v2/oauth/revoke') sso.requests.push('revoke')
      if (new URLSearchParams(call.body).has('refresh_token')) sso.requests.push('refresh')
      return (await sso.fault?.(call)) || route(call)
    },
  }

  function authorize({ query, headers }: Call): Reply {
    const { response_type, client_id, redirect_uri = '', state, scope, ...pkce } = Object.fromEntries(query)
    const challenge = pkce.code_challenge
    const isPkceValid =
      challenge === undefined || (pkce.code_challenge_method === 'S256' && /^[\w-]{43}$/.test(challenge))
    const back = URL.parse(redirect_uri)
    if (
      response_type !== 'code' ||
      client_id !== CLIENT_ID ||
      !state ||
      !isPkceValid ||
      back?.pathname !== sso.callbackPath
    )
      return failure(400, 'invalid_request')
    const scopes = scope?.split(' ') ?? []
    if (!scopes.every((each) => sso.scopes?.includes(each) ?? /^(publicData|esi-\w+\.\w+\.v1)$/.test(each)))
      return failure(400, 'invalid_scope')

    const characterId = /\bcharacter=(\d+)/.exec(headers.cookie ?? '')?.[1] ?? ''
    const code = randomUUID()
    codes.set(code, { characterId, scopes, challenge })
    const parameters: Record<string, string> = characters.has(characterId)
      ? { code }
      : { error: 'access_denied' }
    back.search = new URLSearchParams({ ...parameters, state }).toString()
    return { status: 302, headers: { location: back.href } }
  }

  async function grantAccess(
    { characterId, scopes }: Grant,
    refresh_token: string | undefined,
  ): Promise<Reply> {
    const { name, owner } = characters.get(characterId)!
    const iat = Math.floor(clock.now().getTime() / 1000)
    const exp = iat + LIFETIME_SECONDS
    const access_token = await (sso.mint ?? sso.keys[0]!.sign)({
      iss: 'https://login.eveonline.com',
      aud: [CLIENT_ID, 'EVE Online'],
      sub: `CHARACTER:EVE:${characterId}`,
      scp: scopes.length > 1 ? scopes : scopes[0],
      jti: randomUUID(),
      name,
      owner,
      iat,
      exp,
    })
    sso.accessTokens.set(access_token, { characterId, scopes, expiresAt: exp * 1000 })
    return ok({ access_token, token_type: 'Bearer', expires_in: LIFETIME_SECONDS - 1, refresh_token })
  }

  function exchangeCode(
    { code = '', code_verifier }: Record<string, string | undefined>,
    hasSecret: boolean,
  ) {
    const grant = codes.get(code)
    codes.delete(code)
    const isProven = hasSecret
      ? grant?.challenge === undefined
      : /^[\w-]{43}$/.test(code_verifier ?? '') &&
        grant?.challenge === hash('sha256', code_verifier!, 'base64url')
    if (!grant || !isProven) return failure(400, 'invalid_grant')
    return grantAccess(
      grant,
      grant.scopes.length > 0 ? sso.issue(grant.characterId, grant.scopes) : undefined,
    )
  }

  function refresh(token: string) {
    if (replacedTokens.has(token)) sso.violations.push('A refresh token was used after it had been replaced')
    const grant = refreshTokens.get(token)
    if (!grant || characters.get(grant.characterId)?.deleted) return failure(400, 'invalid_grant')
    if (!sso.rotates) return grantAccess(grant, token)
    refreshTokens.delete(token)
    replacedTokens.add(token)
    return grantAccess(grant, sso.issue(grant.characterId, grant.scopes))
  }

  function answerForm({ path, headers, body }: Call): Reply | Promise<Reply> {
    const form = Object.fromEntries(new URLSearchParams(body))
    const { authorization } = headers
    // Whether EVE takes Basic together with PKCE is not documented.
    const isMixed = authorization && (form.client_id || form.code_verifier)
    if (isMixed || !headers['content-type']?.startsWith('application/x-www-form-urlencoded'))
      return failure(400, 'invalid_request')
    if (
      authorization
        ? authorization !== `Basic ${btoa(`${CLIENT_ID}:${CLIENT_SECRET}`)}`
        : form.client_id !== CLIENT_ID
    )
      return failure(401, 'invalid_client')

    if (path === '/v2/oauth/revoke') {
      if (form.token_type_hint !== 'refresh_token' || !form.token) return failure(400, 'invalid_request')
      refreshTokens.delete(form.token)
      return { status: 200 }
    }
    if (form.grant_type === 'authorization_code') return exchangeCode(form, authorization !== undefined)
    return form.grant_type === 'refresh_token'
      ? refresh(form.refresh_token ?? '')
      : failure(400, 'unsupported_grant_type')
  }

  function route(call: Call): Reply | Promise<Reply> {
    const wanted = `${call.method} ${call.path}`
    if (wanted === 'GET /v2/oauth/authorize') return authorize(call)
    if (wanted === 'POST /v2/oauth/token' || wanted === 'POST /v2/oauth/revoke') return answerForm(call)
    if (wanted === 'GET /oauth/jwks') return ok({ keys: sso.keys.map(({ jwk }) => jwk) })
    return failure(404, 'not_found')
  }
  return sso
}

export type FakeSso = Awaited<ReturnType<typeof createFakeSso>>
