import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import axe from 'axe-core'
import type { Browser, Page } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { CHROMIUM, launchChromium } from './browser.ts'
import { describeWithProgram } from './needs.ts'
import type { TestServer } from './server.ts'

export const PASSWORD = 'tangerine submarine'

/** A name that would run a script, if a page took it for HTML. */
export const MARKUP = '<img src=x onerror=alert(1)>'

const DESKTOP = { width: 1280, height: 860 }
const PHONE = { width: 375, height: 740 }

type Server = Pick<TestServer, 'url' | 'admin' | 'clock'>

interface Options {
  /** Who is logged in. A user without a password is given `PASSWORD`. */
  as?: string
  path?: string
  locale?: string
}

async function logIn(page: Page, { admin }: Server, username: string) {
  const { user } = await admin.query(
    'query ($username: String) { user(username: $username) { id hasPassword } }',
    { username },
  )
  if (!user.hasPassword) await admin.mutate('setUserPassword', { userId: user.id, password: PASSWORD })
  const query = 'mutation ($input: LoginInput!) { login(input: $input) { errors { code } } }'
  const variables = { input: { identifier: username, password: PASSWORD } }
  const response = await page.request.post('/graphql', { data: { query, variables } })
  expect(await response.json()).toEqual({ data: { login: { errors: [] } } })
}

async function openConsole(
  browser: Browser,
  server: Server,
  { as, path = '/', locale = 'en' }: Options = {},
) {
  const context = await browser.newContext({
    baseURL: server.url,
    locale,
    timezoneId: 'UTC',
    viewport: DESKTOP,
    reducedMotion: 'reduce',
  })
  context.setDefaultTimeout(30_000)
  await context.clock.setSystemTime(server.clock.now())
  const page = await context.newPage()

  const problems: string[] = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (message) => {
    // Chromium reports here whatever breaks the content security policy. A failed request is the page's to handle.
    const isRequest = /^(Failed to load resource|WebSocket connection)/.test(message.text())
    if (message.type() === 'error' && !isRequest) problems.push(message.text())
  })
  page.on('request', (request) => {
    if (new URL(request.url()).hostname !== new URL(server.url).hostname)
      problems.push(`Asked for ${request.url()}`)
  })
  onTestFinished(async () => {
    await context.close()
    expect(problems).toEqual([])
  })

  if (as) await logIn(page, server, as)
  await page.goto(path)
  return page
}

/**
 * A suite in one Chromium. `open` gives a page with cookies of its own, whose clock starts at the server's. A script's
 * error, a breach of the content security policy or a request to another host fails the test.
 */
export function describeConsole(
  name: string,
  define: (open: (server: Server, options?: Options) => Promise<Page>) => void,
) {
  describeWithProgram(CHROMIUM, name, (executablePath) => {
    let browser: Browser
    beforeAll(async () => {
      browser = await launchChromium(executablePath)
    })
    afterAll(() => browser.close())
    define((server, options) => openConsole(browser, server, options))
  })
}

/** Waits until the page has a heading and nothing in it is loading. */
export async function waitUntilLoaded(page: Page): Promise<void> {
  await page.locator('body:has(h1):not(:has([aria-busy=true], [data-busy]))').waitFor()
}

async function findViolations(page: Page, options: axe.RunOptions): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source)
  const found: axe.Result[] = await page.evaluate(
    `axe.run(${JSON.stringify({ resultTypes: ['violations'], preload: false, ...options })}).then((results) => results.violations)`,
  )
  return found
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`))
}

/**
 * Checks what is on the screen: axe finds nothing serious in light or in dark, and it fits a phone's width. With a
 * folder in SCREENSHOTS, it also leaves pictures there under `name`.
 */
export async function expectAccessible(page: Page, name: string): Promise<void> {
  const folder = process.env.SCREENSHOTS
  async function saveScreenshot(variant: string) {
    if (!folder) return
    mkdirSync(folder, { recursive: true })
    await page.screenshot({ path: join(folder, `${name}-${variant}.png`), fullPage: true })
  }

  await waitUntilLoaded(page)
  const inLight = await findViolations(page, {})
  await saveScreenshot('desktop')
  await page.emulateMedia({ colorScheme: 'dark' })
  const inDark = await findViolations(page, { runOnly: ['color-contrast', 'link-in-text-block'] })
  await saveScreenshot('dark')
  await page.emulateMedia({ colorScheme: 'light' })
  await page.setViewportSize(PHONE)
  const width = await page.evaluate('document.documentElement.scrollWidth')
  await saveScreenshot('phone')
  await page.setViewportSize(DESKTOP)
  expect({ inLight, inDark, width }, name).toEqual({ inLight: [], inDark: [], width: PHONE.width })
}

/** Returns a function for `expect.poll` that reads the texts of a locator's elements, with white space collapsed. */
export const createTextsGetter = (locator: ReturnType<Page['locator']>) => async () =>
  (await locator.allInnerTexts()).map((text) => text.replaceAll(/\s+/g, ' ').trim())
