import { chromium } from 'playwright-core'
import { onTestFinished } from 'vitest'

/** A page in Chromium that lasts for the current test. Requests for other origins are noted and never sent. */
export async function openPage(executablePath: string, origin: string) {
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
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
