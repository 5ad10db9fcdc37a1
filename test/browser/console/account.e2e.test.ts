import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { NEW_PASSWORD, startWithOutbox } from '../../self-service/support.ts'
import { Client } from '../../support/client.ts'
import { describeConsole, expectAccessible, PASSWORD, createTextsGetter } from '../../support/console.ts'
import { badge, confirm, fill, follow, heading, press } from './support.ts'

describeConsole('the account pages', (open) => {
  test('an old session is asked to confirm itself, and the action then goes on', async () => {
    const server = await startWithOutbox()
    await server.member('ada')
    const page = await open(server, { as: 'ada', path: '/account/tokens' })
    async function createTokenLater() {
      server.clock.advance(3_600_000)
      await press(page, 'New token')
      await fill(page, { 'What it is for': 'Calendar' })
      await press(page, 'Create')
    }

    await createTokenLater()
    await fill(page, { 'Your password': PASSWORD })
    await press(page, 'Confirm')
    expect(await page.locator('.copyable code').innerText()).toMatch(/^muster_/)
    await press(page, 'Done')

    await createTokenLater()
    await follow(page, 'Log in again')
    await page.locator('input[name=identifier]').fill('ada')
    await page.locator('input[name=password]').fill(PASSWORD)
    await press(page, 'Log in')
    await page.waitForURL('**/account/tokens')
  })

  test('a member replaces their placeholder, and manages their phones, logins, sessions and tokens', async () => {
    const server = await startWithOutbox({ plugins: [definePlugin({ id: 'acme', backends: [badge] })] })
    const elsewhere = await server.member('ada')
    await server.admin.mutate('fillMissingEmails', {})
    const page = await open(server, { as: 'ada' })
    await page.getByText('Your account has a placeholder').waitFor()
    const tabs = page.getByRole('navigation', { name: 'Account' })
    const rows = createTextsGetter(page.locator('.rows-text'))
    const me = async (fields: string) =>
      (await server.admin.query(`{ user(username: "ada") { ${fields} } }`)).user

    await follow(page, 'Add an address')
    await fill(page, { 'Email address': 'ada@example.org', 'Your password': PASSWORD })
    await press(page, 'Add')
    await expect.poll(rows).toEqual(['ada@example.org Not confirmed'])
    await expectAccessible(page, 'account-emails')
    await page.goto((await server.sent())[0].link)
    await expectAccessible(page, 'verify')
    await press(page, 'Confirm')
    await follow(page, 'Continue')
    await heading(page, 'Your groups')
    expect(await page.getByText('placeholder').count()).toBe(0)
    expect(await me('email')).toEqual({ email: 'ada@example.org' })

    await follow(page, 'Account')
    await fill(page, { 'First name': 'Ada' })
    await press(page, 'Save')
    await expect.poll(() => me('firstName')).toEqual({ firstName: 'Ada' })
    await expectAccessible(page, 'account-profile')

    await follow(tabs, 'Phones')
    await fill(page, { 'Phone number': '+1 202 555 0143', 'Your password': PASSWORD })
    await press(page, 'Add')
    await expect.poll(rows).toEqual(['+12025550143 Not confirmed'])
    await expectAccessible(page, 'account-phones')
    await confirm(page, page, 'Remove +12025550143', 'Remove')
    await page.getByText('No phone number yet').waitFor()
    await page.locator('main:focus').waitFor()

    await follow(tabs, 'Sessions')
    await page.getByText('This one').waitFor()
    await expectAccessible(page, 'account-sessions')
    await confirm(page, page, 'End')
    expect(await elsewhere.query('{ me { id } }')).toEqual({ me: null })

    await follow(tabs, 'API tokens')
    await press(page, 'New token')
    await fill(page, { 'What it is for': 'Calendar' })
    await expectAccessible(page, 'account-new-token')
    await press(page, 'Create')
    const secret = await page.locator('.copyable code').innerText()
    await press(page, 'Done')
    const program = new Client(server.url, { authorization: `Bearer ${secret}` })
    expect((await program.query('{ me { username } }')).me).toEqual({ username: 'ada' })
    await expectAccessible(page, 'account-tokens')
    expect(await me('apiTokens { scopes }')).toEqual({ apiTokens: [{ scopes: ['account.read'] }] })
    await confirm(page, page, 'Revoke')
    expect(await me('apiTokens { id }')).toEqual({ apiTokens: [] })

    await follow(tabs, 'Login')
    await press(page, 'Link')
    await fill(page, { 'Badge number': '7', PIN: '1234' })
    await page.keyboard.press('Enter')
    await expect.poll(rows).toEqual(['Badge badge7'])
    await fill(page, { 'Current password': PASSWORD, 'New password': NEW_PASSWORD, Repeat: NEW_PASSWORD })
    await press(page, 'Change the password')
    await page.getByText('Your password is changed').waitFor()
    await expectAccessible(page, 'account-login')
    expect(await server.whoIs('ada', NEW_PASSWORD)).toBe('ada')

    await press(page, 'Log out')
    await heading(page, 'Log in')
  })
})
