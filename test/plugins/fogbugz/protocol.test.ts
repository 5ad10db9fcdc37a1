import { expect, test } from 'vitest'
import { fogbugz } from '../../../plugins/fogbugz/index.ts'
import { logIn } from '../../login/directory.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { startFakeFogbugz } from './fake-fogbugz.ts'

const PEOPLE = [{ id: 2, name: 'Ada', email: 'ada@example.org', password: 'hunter2' }]
const response = (content: string) => `<response>${content}</response>`
const index = (minversion: number, url: string) =>
  response(`<version>9</version><minversion>${minversion}</minversion><url>${url}</url>`)

test('a kept token is encrypted and shown to its owner alone, and its predecessor is logged off', async () => {
  const { settings, liveTokens, overrides, requests } = await startFakeFogbugz(PEOPLE)
  const server = await startLoginServer(
    fogbugz({ ...settings, autoCreateUsers: true, enableProfileToken: true }),
  )
  const tokenOfLogin = async () => {
    const { client } = await logIn(server, 'Ada', { password: 'hunter2' })
    return (await client.query('{ fogbugzToken }')).fogbugzToken
  }

  const first = await tokenOfLogin()
  expect(liveTokens()).toEqual([first])
  const rows = await server.app.db.query('SELECT * FROM plugin_fogbugz.tokens')
  expect(rows).toEqual([{ person_id: '2', sealed: expect.not.stringContaining(first) }])
  expect(await (await server.as('ada')).errorCodes('{ fogbugzToken }')).toEqual(['forbidden'])

  overrides.logoff = { status: 503, body: '' }
  const second = await tokenOfLogin()
  await expect.poll(() => requests.some(({ body }) => body.includes('cmd=logoff'))).toBe(true)
  expect(liveTokens()).toEqual([first, second])
  delete overrides.logoff
  await expect.poll(liveTokens, { timeout: 60_000 }).toEqual([second])
})

test('whatever is not a verdict on the password is an outage, and leaves no token and no secret behind', async () => {
  const { settings, url, liveTokens, overrides, requests } = await startFakeFogbugz(PEOPLE, { tls: true })
  const { outcome, lastFailure, logs } = await startLoginServer(
    fogbugz({ ...settings, autoCreateUsers: true }),
    fogbugz({ server: settings.server, name: 'no-ca' }),
  )

  expect(await outcome('no-ca', 'Ada', 'hunter2')).toBe('backend_unavailable')
  expect(lastFailure()).toMatch(/certificate/)
  for (const [call, override, reason] of [
    ['api.xml', { body: index(9, 'api.asp?') }, /versions 9 to 9/],
    ['api.xml', { body: index(1, url.replace('https', 'http')) }, /elsewhere/],
    ['logon', { status: 307, body: '' }, /HTTP 307/],
    ['logon', { status: 503, body: response('<error code="1">No.</error>') }, /HTTP 503/],
    ['logon', { body: '<html><p>hunter2</html>' }, /without a response/],
    [
      'logon',
      { body: `<!DOCTYPE r [<!ENTITY a "b">]>${response('<token>&a;</token>')}` },
      /without a response/,
    ],
    ['logon', { body: response('x'.repeat(1_000_000)) }, /too long/],
    ['logon', { body: response('<error code="0">hunter2</error>') }, /error 0/],
    ['logon', { body: response('<token></token>') }, /token/],
    ['viewPerson', { body: response('<person><ixPerson>2</ixPerson></person>') }, /fAdministrator/],
  ] as const) {
    overrides[call] = override
    expect(await outcome('fogbugz', 'Ada', 'hunter2')).toBe('backend_unavailable')
    expect(lastFailure()).toMatch(reason)
    delete overrides[call]
  }
  expect(await outcome('fogbugz', 'Ada', 'hunter2')).toBe('ada')
  overrides.logon = { status: 400, body: response('<error code="1">No.</error>') }
  expect(await outcome('fogbugz', 'Ada', 'hunter2')).toBe('invalid_credentials')

  await expect.poll(liveTokens).toEqual([])
  expect(JSON.stringify([logs, requests.map((request) => request.url)])).not.toMatch(
    /hunter2|token-|\/elsewhere/,
  )
})
