import { expect, test } from 'vitest'
import { startWithConsumer } from '../../plugins/eve/consumer.ts'
import { describeConsole, expectAccessible } from '../../support/console.ts'

describeConsole('EVE tokens', (open) => {
  test('a member is told to log in with their main, grants scopes and revokes them', async () => {
    const { server, eve, logIn, scopesOf } = await startWithConsumer({ mainOnly: true })
    const [main, alt] = [eve.put('90000001', { name: 'Ada Vex' }), eve.put('90000002', { name: 'Ada Alt' })]
    await (await logIn(main)).browser.addAlt(alt)
    const page = await open(server, { path: '/apps/eve/tokens' })
    const pick = (value: string) =>
      page.context().addCookies([{ name: 'character', value, url: eve.settings.ssoUrl }])
    const logInAs = (id: string) => pick(id).then(() => page.getByText('EVE Online').click())

    await logInAs(alt)
    await page.getByText('Only your main character can log in').waitFor()
    await logInAs(main)
    await page.getByRole('button', { name: 'Grant', exact: true }).first().click()
    await page.getByText('Granted', { exact: true }).waitFor()
    await expectAccessible(page, 'eve-tokens')

    await page.goto('/account')
    await page.getByRole('button', { name: 'Revoke', exact: true }).waitFor()
    await expectAccessible(page, 'eve-tokens-panel')
    await page.getByRole('button', { name: 'Revoke', exact: true }).click()
    await page
      .getByRole('alertdialog')
      .or(page.getByRole('dialog'))
      .getByRole('button', { name: 'Revoke' })
      .click()
    await expect.poll(() => scopesOf(main)).toBeUndefined()
  })
})
