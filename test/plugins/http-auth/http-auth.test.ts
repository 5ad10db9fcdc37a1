import { expect, test } from 'vitest'
import { httpAuth } from '../../../plugins/http-auth/index.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { startWebServer } from '../../support/web-server.ts'
import { basic, startProtectedSite } from './site.ts'

test('the credentials go as Basic over verified TLS, under one spelling of the name', async () => {
  const pairs = ['ada lovelace:secret', 'Bob:secret', 'юля:па:ро%20ль']
  const { url, ca, requests } = await startProtectedSite(pairs, { tls: true })
  const { outcome, lastFailure } = await startLoginServer(
    httpAuth({ url, ca }),
    httpAuth({ url, ca, name: 'exact', caseSensitive: true }),
    httpAuth({ url, ca, name: 'closed', createUsers: false }),
    httpAuth({ url, name: 'no-ca' }),
  )

  expect(await outcome('http-auth', 'ada lovelace')).toBe('ada_lovelace')
  expect(await outcome('http-auth', ' ＡDA   Lovelace ')).toBe('ada_lovelace')
  expect(await outcome('http-auth', 'Юля', 'па:ро%20ль')).toBe('юля')
  expect(await outcome('http-auth', 'ada lovelace', 'wrong')).toBe('invalid_credentials')
  expect(await outcome('exact', 'Bob')).toBe('Bob')
  expect(await outcome('exact', 'bob')).toBe('invalid_credentials')
  expect(await outcome('closed', 'ada lovelace')).toBe('no_account')

  requests.length = 0
  expect(await outcome('http-auth', 'юля:па', 'ро%20ль')).toBe('invalid_credentials')
  for (const name of ['ada\nlovelace', 'ada\u200b lovelace'])
    expect(await outcome('http-auth', name)).toBe('invalid_credentials')
  expect(await outcome('no-ca', 'ada lovelace')).toBe('backend_unavailable')
  expect(lastFailure()).toMatch(/certificate/)
  expect(requests).toEqual([])
})

test('only 2xx admits, no redirect is followed, and a page that is open to all admits nobody', async () => {
  const statuses = { known: 0, anonymous: 401 }
  const site = await startWebServer(({ headers }, response) => {
    const status = headers.authorization ? statuses.known : statuses.anonymous
    // The body never ends.
    if (status) response.writeHead(status, { location: '/elsewhere' }).flushHeaders()
  })
  const { url } = site
  const server = await startLoginServer(httpAuth({ url }), httpAuth({ url, name: 'hasty', timeoutMs: 50 }))
  const outcomesOf = async (...list: number[]) => {
    const outcomes = new Set()
    for (statuses.known of list) outcomes.add(await server.outcome('http-auth', 'ada', 'hunter2'))
    return [...outcomes]
  }

  expect(await server.outcome('hasty', 'ada', 'hunter2')).toBe('backend_unavailable')
  expect(await outcomesOf(200, 204)).toEqual(['ada'])
  expect(await outcomesOf(301, 302, 307, 401, 403, 404)).toEqual(['invalid_credentials'])
  expect(await outcomesOf(408, 429, 500, 503)).toEqual(['backend_unavailable'])
  expect(new Set(site.requests.map((request) => request.url))).toEqual(new Set(['/']))

  statuses.anonymous = 200
  expect(await outcomesOf(200)).toEqual(['backend_unavailable'])
  expect(server.lastFailure()).toMatch(/must refuse a request without credentials/)
  for (const secret of ['hunter2', basic('ada:hunter2')])
    expect(JSON.stringify(server.logs)).not.toContain(secret)
})

test('a mistake in the settings is named', () => {
  expect(() => httpAuth({ url: 'ftp://example.org' })).toThrow(/url: Expected an http or https URL/)
  expect(() => httpAuth({ url: 'https://a:b@example.org' })).toThrow(/url: Expected no credentials/)
})
