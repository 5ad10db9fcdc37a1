import { expect, test } from 'vitest'
import { prepareDemo } from '../../server/demo/prepare.ts'
import { CHROMIUM, openPage } from '../support/browser.ts'
import { describeWithProgram } from '../support/needs.ts'
import { openTestApp } from '../support/server.ts'

describeWithProgram(CHROMIUM, 'GraphiQL', (chromium) => {
  test("opens on the demo's queries and runs one, with nothing from other hosts", async () => {
    const { muster, app } = await openTestApp({ config: { disabledPlugins: ['console'] } }, true)
    const url = await muster.serve(await prepareDemo(app))
    const { page, problems } = await openPage(chromium, url)

    await page.goto('/')
    await expect
      .poll(() => page.getByRole('tab').allInnerTexts())
      .toEqual(['Audit', 'Users', 'Rules', 'NewFilter'])
    await page.getByText('Who belongs').waitFor()
    await page.getByRole('button', { name: /^Execute query/ }).click()
    await expect.poll(() => page.locator('.result-window').innerText()).toMatch(/"totalCount":\s41/)
    expect(problems).toEqual([])
  })
})
