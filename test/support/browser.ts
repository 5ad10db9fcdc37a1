import { chromium } from 'playwright-core'
import { onTestFinished } from 'vitest'

/** The headless shell is Chromium without the browser's own windows, and so needs less CPU. */
export const CHROMIUM = ['chromium-headless-shell', 'chromium']

const DISABLED_FEATURES = [
  // Each window would draw the popups of its address bar ahead of time, at a second of CPU.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'PreloadTopChromeWebUI',
  'InitialWebUI',
  'WebUIReloadButton',
  'SpareRendererForSitePerProcess',
  // Our flag replaces Playwright's list. These entries from that list keep input reliable and the browser offline.
  'AimEnabled',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsUpgrades',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
]

export const launchChromium = (executablePath: string) =>
  chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-quic', `--disable-features=${DISABLED_FEATURES.join(',')}`],
  })

/** A page in Chromium that lasts for the current test. Requests for other origins are noted and never sent. */
export async function openPage(executablePath: string, origin: string) {
  const browser = await launchChromium(executablePath)
  onTestFinished(() => browser.close())
  const page = await browser.newPage({ baseURL: origin })
  const problems: string[] = []
  page.on('pageerror', (error) => problems.push(error.message))
  await page.context().route(
    (url) => url.origin !== origin,
    (route) => {
      problems.push(`Asked for ${route.request().url()}`)
      return route.abort()
    },
  )
  return { page, problems }
}
