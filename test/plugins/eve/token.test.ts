import { SignJWT, UnsecuredJWT } from 'jose'
import { expect, test } from 'vitest'
import { createSigningKey } from '../../support/eve/sso.ts'
import { failure } from '../../support/eve/universe.ts'
import { startWithEve } from './support.ts'

test('a token opens an account only if everything about it is right', async () => {
  const { server, eve, clock, context, logIn } = await startWithEve()
  const { sso } = eve
  const id = eve.put('90000001')
  const [rsa, ec] = sso.keys
  const seconds = clock.now().getTime() / 1000
  const claiming = (changes: object) => (claims) => rsa!.sign({ ...claims, ...changes })

  const wrong = {
    'another issuer': claiming({ iss: 'https://login.eveonline.com.example.org' }),
    'no issuer': claiming({ iss: undefined }),
    'another application': claiming({ aud: ['another-client', 'EVE Online'] }),
    'another game': claiming({ aud: [sso.clientId] }),
    'one audience': claiming({ aud: sso.clientId }),
    expired: claiming({ exp: seconds - 61 }),
    'no expiry': claiming({ exp: undefined }),
    'not valid yet': claiming({ nbf: seconds + 61 }),
    'no character': claiming({ sub: `CORPORATION:EVE:${id}` }),
    'more than an id': claiming({ sub: `CHARACTER:EVE:${id}:2` }),
    'no name': claiming({ name: undefined }),
    'no owner': claiming({ owner: undefined }),
    'an empty owner': claiming({ owner: '' }),
    'another key under the same name': (await createSigningKey()).sign,
    'an unknown key': (await createSigningKey('ES256', 'unknown')).sign,
    'no signature': (claims) => new UnsecuredJWT(claims).encode(),
    'the public key as a secret': (claims) =>
      new SignJWT(claims)
        .setProtectedHeader({ alg: 'HS256', kid: rsa!.jwk.kid })
        .sign(Buffer.from(rsa!.jwk.n!)),
    altered: async (claims) => {
      const payload = Buffer.from(JSON.stringify({ ...claims, owner: 'me' })).toString('base64url')
      return (await rsa!.sign(claims)).split('.').with(1, payload).join('.')
    },
    'no token at all': () => 'nonsense',
  }
  for (const [fault, mint] of Object.entries(wrong)) {
    sso.mint = mint
    expect({ fault, ...(await logIn(id)) }).toMatchObject({ fault, code: 'invalid_credentials', me: null })
  }
  expect(await context.characters.list()).toEqual([])
  expect(JSON.stringify(server.logs)).not.toContain('eyJ')

  const rotated = await createSigningKey('RS256', 'rotated')
  sso.keys.push(rotated)
  for (const mint of [
    claiming({ iss: 'login.eveonline.com', scp: 'publicData' }),
    claiming({ iss: 'https://login.eveonline.com/', scp: ['a', 'b'] }),
    ec!.sign,
    rotated.sign,
  ]) {
    sso.mint = mint
    expect(await logIn(id)).toMatchObject({ code: null, me: { mainCharacter: { id } } })
  }
})

test('a code is good only in the flow that asked for it, and an outage is not a wrong login', async () => {
  const { server, eve, newBrowser, logIn } = await startWithEve()
  const id = eve.put('90000001')
  expect((await logIn(null)).code).toBe('login_cancelled')

  const [owner, other] = [newBrowser(), newBrowser()]
  const returned = new URL(await eve.authorize(await owner.depart(), id))
  expect(await other.arrive(returned.href)).toBe('invalid_state')
  returned.searchParams.set('state', new URL(await other.depart()).searchParams.get('state')!)
  expect(await other.arrive(returned.href)).toBe('invalid_credentials')

  for (const [route, reply] of [
    ['/oauth/jwks', failure(500, 'Down')],
    ['/oauth/jwks', { status: 200, body: {} }],
    ['/v2/oauth/token', failure(503, 'Down')],
    ['/v2/oauth/token', { status: 200, body: {} }],
    ['/v2/oauth/token', failure(401, 'invalid_client')],
  ] as const) {
    eve.sso.fault = ({ path }) => path === route && reply
    expect(await logIn(id)).toMatchObject({ code: 'backend_unavailable', me: null })
  }
  expect(JSON.stringify(server.logs)).toContain('Check the settings clientId and clientSecret')

  eve.sso.fault = undefined
  expect((await logIn(id)).code).toBeNull()
})
