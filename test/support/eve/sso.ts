import { createHash, randomUUID } from 'node:crypto'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { failure, type Call, type Reply, type Universe } from './universe.ts'

const CLIENT_ID = 'a-client-id'

export async function createSigningKey(alg = 'RS256', kid = 'JWT-Signature-Key') {
  const { privateKey, publicKey } = await generateKeyPair(alg)
  return {
    jwk: { ...(await exportJWK(publicKey)), alg, kid, use: 'sig' },
    sign: (claims) => new SignJWT(claims).setProtectedHeader({ alg, kid, typ: 'JWT' }).sign(privateKey),
  }
}

export async function createFakeSso({ characters }: Universe, clock: { now(): Date }) {
  const codes = new Map<string, { id: string; challenge: string }>()

  function authorize({ query, headers }: Call): Reply {
    const given = Object.fromEntries(query)
    const isValid =
      given.response_type === 'code' &&
      given.client_id === CLIENT_ID &&
      given.state &&
      given.code_challenge_method === 'S256' &&
      /^[\w-]{43}$/.test(given.code_challenge ?? '')
    const back = URL.parse(given.redirect_uri ?? '')
    if (!isValid || !back) return failure(400, 'invalid_request')

    const id = headers.cookie?.replace('character=', '') ?? ''
    const code = randomUUID()
    codes.set(code, { id, challenge: given.code_challenge! })
    const parameters: Record<string, string> = characters.has(id) ? { code } : { error: 'access_denied' }
    back.search = new URLSearchParams({ ...parameters, state: given.state! }).toString()
    return { status: 302, headers: { location: back.href } }
  }

  async function token({ headers, body }: Call): Promise<Reply> {
    const {
      grant_type,
      client_id,
      code = '',
      code_verifier = '',
    } = Object.fromEntries(new URLSearchParams(body))
    const isForm = headers['content-type']?.startsWith('application/x-www-form-urlencoded')
    // Whether EVE takes Basic together with PKCE is not documented.
    if (!isForm || headers.authorization || grant_type !== 'authorization_code')
      return failure(400, 'invalid_request')
    if (client_id !== CLIENT_ID) return failure(401, 'invalid_client')
    const grant = codes.get(code)
    codes.delete(code)
    const challenge = createHash('sha256').update(code_verifier).digest('base64url')
    if (!/^[\w-]{43}$/.test(code_verifier) || grant?.challenge !== challenge)
      return failure(400, 'invalid_grant')

    const { name, owner } = characters.get(grant.id)!
    const iat = Math.floor(clock.now().getTime() / 1000)
    const claims = {
      iss: 'https://login.eveonline.com',
      aud: [CLIENT_ID, 'EVE Online'],
      sub: `CHARACTER:EVE:${grant.id}`,
      name,
      owner,
      iat,
      exp: iat + 1200,
    }
    const access_token = await (sso.mint ?? sso.keys[0]!.sign)(claims)
    return { status: 200, body: { access_token, token_type: 'Bearer', expires_in: 1199 } }
  }

  const sso = {
    clientId: CLIENT_ID,
    /** All keys are published, and the first key signs the tokens. */
    keys: [await createSigningKey(), await createSigningKey('ES256', 'another-key')],
    /** If set, this function creates each token from the correct claims, instead of the first key. */
    mint: undefined as ((claims: any) => string | Promise<string>) | undefined,
    /** Answers in place of the route, when it returns something. */
    fault: undefined as ((call: Call) => Reply | false) | undefined,

    answer: (call: Call): Reply | Promise<Reply> => sso.fault?.(call) || route(call),
  }

  function route(call: Call): Reply | Promise<Reply> {
    const wanted = `${call.method} ${call.path}`
    if (wanted === 'GET /v2/oauth/authorize') return authorize(call)
    if (wanted === 'POST /v2/oauth/token') return token(call)
    if (wanted === 'GET /oauth/jwks') return { status: 200, body: { keys: sso.keys.map(({ jwk }) => jwk) } }
    return failure(404, 'not_found')
  }
  return sso
}
