import { expect, test } from 'vitest'
import { parseConfig } from '../../server/config.ts'
import { listCookieWarnings } from '../../server/sessions/cookie-warnings.ts'
import { startServer } from '../support/server.ts'

const publicUrl = 'https://auth.example.org'
const listSettings = async (config: object) =>
  (await listCookieWarnings(parseConfig(config))).map(({ setting }) => setting)

test.each([
  [publicUrl, 'https://app.example.org:8443', true],
  [publicUrl, 'https://example.org', true],
  ['https://auth.home.co.uk', 'https://app.home.co.uk', true],
  ['http://localhost:4000', 'http://localhost:5173', true],
  [publicUrl, 'https://example.net', false],
  [publicUrl, 'http://app.example.org', false],
  ['https://home.co.uk', 'https://away.co.uk', false],
  ['https://auth.duckdns.org', 'https://app.duckdns.org', false],
  ['http://127.0.0.1:4000', 'http://localhost:5173', false],
])('%s and %s are one site: %s', async (own, origin, isSameSite) => {
  expect(await listSettings({ publicUrl: own, allowedOrigins: [origin] })).toEqual(
    isSameSite ? [] : ['allowedOrigins'],
  )
})

test('each cause is named once, and only while cookies are in use', async () => {
  const foreign = { frontend: { url: 'https://example.net/app' }, allowedOrigins: ['https://example.net'] }
  expect(await listSettings({ ...foreign, publicUrl })).toEqual(['frontend.url'])
  expect(await listSettings({ ...foreign, publicUrl, sessions: { sameSite: 'none' } })).toEqual([
    'sessions.sameSite',
  ])
  expect(await listSettings({ ...foreign, publicUrl, extractors: ['bearer'] })).toEqual([])
  expect(await listSettings(foreign)).toEqual([])
})

test('the server warns at start', async () => {
  const { logs } = await startServer({ config: { publicUrl, sessions: { sameSite: 'none' } } })
  expect(JSON.stringify(logs)).toMatch(/sessions\.sameSite: .*third-party cookies/)
})
