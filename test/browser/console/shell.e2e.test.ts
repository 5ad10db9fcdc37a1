import { gzipSync } from 'node:zlib'
import { definePlugin, defineRoute } from '@muster-auth/sdk'
import type { Response, WebSocketRoute } from 'playwright-core'
import { expect, test } from 'vitest'
import { webConsole } from '../../../plugins/console/index.ts'
import { createCommunityBuilder } from '../../support/community.ts'
import {
  describeConsole,
  expectAccessible,
  MARKUP,
  PASSWORD,
  waitUntilLoaded,
  createTextsGetter,
} from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { fill, follow, heading, press } from './support.ts'

describeConsole("the console's frame", (open) => {
  test("has the operator's look, offers what one may open, and works by keyboard and on a phone", async () => {
    const wiki = definePlugin({
      id: 'wiki',
      menuEntries: [{ id: 'home', title: 'Handbook', to: 'https://wiki.example.org/' }],
      translations: { ru: { Handbook: 'Справочник' } },
    })
    const look = webConsole({ name: MARKUP, colors: { accent: '#ffee00', menu: '#ff00aa' } })
    const server = await startServer({ config: { plugins: [wiki, look] } })
    await createCommunityBuilder(server).user('ada', [], {
      password: PASSWORD,
      permissions: ['services.manage'],
    })
    const page = await open(server, { path: '/nowhere?at=all' })
    const section = (name: string) => createTextsGetter(page.getByRole('list', { name }).getByRole('link'))

    await fill(page, { Username: 'ada', Password: PASSWORD })
    await page.keyboard.press('Enter')
    await heading(page, 'Page not found')
    expect(page.url()).toBe(`${server.url}/nowhere?at=all`)
    expect(await page.title()).toBe(`Page not found · ${MARKUP}`)
    expect([await section('Manage')(), await section('System')(), await section('Links')()]).toEqual([
      ['Held changes'],
      ['Service health'],
      ['Handbook'],
    ])
    await expectAccessible(page, 'not-found')
    await page.keyboard.press('Tab')
    expect(await page.locator(':focus').innerText()).toBe('Skip to content')
    await page.keyboard.press('Enter')
    await page.keyboard.press('Tab')
    expect(await page.locator(':focus').innerText()).toBe('Go to the home page')
    await page.keyboard.press('Enter')
    await heading(page, 'ada')
    expect(await page.locator(':focus').getAttribute('id')).toBe('main')
    await expectAccessible(page, 'own-colours')

    await press(page, 'Dark')
    await page.getByLabel('Language').selectOption('ru')
    await expect
      .poll(async () => (await server.admin.query('{ user(username: "ada") { language } }')).user.language)
      .toBe('ru')
    await page.goto('/admin/users')
    await heading(page, 'Нет доступа')
    await expectAccessible(page, 'no-access')
    await page.setViewportSize({ width: 375, height: 740 })
    expect(
      await page.evaluate('[document.documentElement.lang, getComputedStyle(document.body).colorScheme]'),
    ).toEqual(['ru', 'dark'])
    await press(page, 'Меню')
    await expect.poll(section('Ссылки')).toEqual(['Справочник'])
    await follow(page, 'Сервисы')
    await heading(page, 'Сервисы')
    expect(await page.getByRole('navigation').count()).toBe(0)
  })

  test('greets a first admin, loads under 250 kB, resumes after a break, and recovers from a failed request', async () => {
    const login = defineRoute({
      name: 'login',
      path: '/login',
      guard: 'public',
      handle: ({ url }) => new Response(new URL(url).searchParams.get('next')),
    })
    const plugins = [
      definePlugin({
        id: 'own',
        routes: [login],
        health: async () => [{ name: 'server', isHealthy: false, message: 'Down.' }],
      }),
      webConsole({ pages: { login: '/own/login' } }),
    ]
    const server = await startServer({ config: { plugins, backups: { enabled: true } } })
    const community = createCommunityBuilder(server)
    const first = await open(server, { as: 'root' })
    expect(await first.getByRole('link', { name: 'See the next steps' }).getAttribute('href')).toBe('/admin')
    await follow(first, 'See the next steps')
    await follow(first, 'A check fails: own · server')
    await heading(first, 'Plugins')
    await first
      .getByText('The last backup is 0 minutes old.')
      .or(first.getByText('no automatic backup yet'))
      .waitFor()
    await first.close()
    const ada = await community.user('ada', ['home'])
    const page = await open(server, { as: 'ada', path: '/healthz' })

    let socket: WebSocketRoute | undefined
    let isCut = false
    const subscribed: string[] = []
    await page.routeWebSocket('**/graphql', async (route) => {
      if (isCut) return route.close({ code: 1001 })
      socket = route
      const upstream = route.connectToServer()
      route.onMessage((message) => (subscribed.push(String(message)), upstream.send(message)))
    })
    const responses: Response[] = []
    page.on('response', (response) => responses.push(response))
    await page.goto('/')
    await waitUntilLoaded(page)
    await page.evaluate('document.fonts.ready')
    const sizes = await Promise.all(responses.map(async (response) => gzipSync(await response.body()).length))
    expect(responses.map((response) => response.request().resourceType())).toEqual(
      expect.arrayContaining(['document', 'script', 'stylesheet', 'font']),
    )

    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(250_000)

    const toasts = createTextsGetter(page.locator('.toast'))
    await expect.poll(() => subscribed.join()).toContain('notificationReceived')
    await community.group('Before', { members: [ada] })
    await expect.poll(toasts).toEqual(['You are now in Before'])
    await press(page, 'Close')
    isCut = true
    await socket!.close({ code: 1001 })
    await community.group('Meanwhile', { members: [ada] })
    await page.getByText('Reconnecting').waitFor()
    isCut = false
    await expect.poll(toasts).toEqual(['You are now in Meanwhile'])
    expect(await page.getByText('Reconnecting').count()).toBe(0)

    await page.route('/graphql', (route) => route.abort())
    await follow(page, 'Services')
    await page.getByRole('alert').getByText('The server does not answer.').waitFor()
    await page.unroute('/graphql')
    await press(page, 'Try again')
    await page.getByText('No services are open to you').waitFor()

    await server.admin.mutate('revokeAllSessions', { userId: ada.id })
    await page.waitForURL('**/own/login?*')
    expect(await page.locator('body').innerText()).toBe(`${server.url}/services`)
  })
})
