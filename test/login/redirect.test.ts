import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { startServer } from '../support/server.ts'
import { sso, createSsoBrowser } from './sso.ts'

const ADA = { externalId: '1', username: 'ada' }

test('a state works once, for ten minutes, in the browser that asked for it', async () => {
  const server = await startServer({ config: { plugins: [sso] } })
  const { loginBackends } = await server.anonymous().query('{ loginBackends { loginUrl } }')
  expect(loginBackends).toEqual([{ loginUrl: null }, { loginUrl: `${server.url}/auth/sso/login` }])
  const browser = createSsoBrowser(server)
  const [departure, otherTab] = [await browser.depart('/groups?tab=2'), await browser.depart()]
  const copy = createSsoBrowser(server, new Map(browser.cookies))

  const stranger = createSsoBrowser(server)
  await stranger.depart()
  expect(await stranger.arrive(departure, ADA)).toBe('invalid_state')
  expect(await browser.visit(browser.returnUrl(departure, ADA))).toBe(`${server.url}/groups?tab=2`)
  expect(await browser.me('sessions { backendId }')).toMatchObject({
    username: 'ada',
    sessions: [{ backendId: 'sso' }],
  })
  expect(await copy.arrive(departure, ADA)).toBe('invalid_state')
  server.clock.advance(10 * MINUTE)
  expect(await copy.arrive(otherTab, ADA)).toBe('invalid_state')
  expect([await copy.me(), await stranger.me()]).toEqual([null, null])
})

test('errors reach the front end as a code, and nobody is sent to a foreign site', async () => {
  const server = await startServer({
    config: { plugins: [sso], frontend: { url: 'https://app.invalid/auth/' } },
  })
  const browser = createSsoBrowser(server)
  const back = browser.returnUrl(await browser.depart('https://foreign.invalid/'), null)
  expect(await browser.visit(back)).toBe('https://app.invalid/auth/?error=invalid_credentials')
  expect(await browser.logIn({ username: 'no id' } as any)).toBe('backend_unavailable')
  expect(await browser.logIn({ ...ADA, isActive: false })).toBe('account_inactive')
  expect(await browser.me()).toBeNull()
  expect((await fetch(`${server.url}/auth/sso/login`, { method: 'POST', redirect: 'manual' })).status).toBe(
    405,
  )
})

test('a link completes only for the user who began it', async () => {
  const server = await startServer({ config: { plugins: [sso] } })
  const browser = createSsoBrowser(server)
  await browser.logIn(ADA)
  const departure = await browser.beginLink('sso')
  await browser.logIn({ externalId: '2', username: 'bob' })
  expect(await browser.arrive(departure, { externalId: '3', username: 'cyd' })).toBe('unauthenticated')
  expect(await browser.link(ADA)).toBe('identity_taken')
  expect((await browser.me()).username).toBe('bob')
})
