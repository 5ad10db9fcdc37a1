import { definePlugin, defineRoute, defineUserType, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { NEW_PASSWORD, startWithOutbox } from '../../self-service/support.ts'
import { describeConsole, expectAccessible, PASSWORD, createTextsGetter } from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { badge, createCharacterBackend, fill, follow, heading, press } from './support.ts'

describeConsole('logging in to the console', (open) => {
  test('a newcomer registers, activates, resets their password and logs in', async () => {
    const pilot = defineUserType({
      id: 'pilot',
      name: 'Pilot',
      description: 'Flies with us.',
      fields: z.object({ callSign: z.string().min(3), timeZone: z.enum(['EU', 'US']).default('EU') }),
    })
    const server = await startWithOutbox({
      plugins: [definePlugin({ id: 'acme', userTypes: [pilot] })],
      accounts: { registration: { open: true, userTypes: ['acme.pilot'] } },
    })
    const page = await open(server)
    const errors = createTextsGetter(page.locator('.field-error'))

    await follow(page, 'Create an account')
    await page.getByLabel('Kind of account').selectOption('Pilot')
    await page.getByLabel('Time zone').selectOption('US')
    await fill(page, {
      Username: 'ada',
      Email: 'ada@example.org',
      'Call sign': 'Ace',
      Password: 'short',
      Repeat: 'other',
    })
    await press(page, 'Create an account')
    await expect
      .poll(errors)
      .toEqual(['A password needs at least 8 characters.', 'The two passwords differ.'])
    expect(await page.locator(':focus').getAttribute('name')).toBe('password')
    await expectAccessible(page, 'register')
    await fill(page, { Password: PASSWORD, Repeat: PASSWORD })
    await press(page, 'Create an account')
    await heading(page, 'Check your messages')

    const [{ link }] = await server.sent()
    await page.goto('/resend-activation')
    await expectAccessible(page, 'resend-activation')
    await page.goto(link)
    await expectAccessible(page, 'activate')
    expect(page.url()).toBe(`${server.url}/activate`)
    await page.reload()
    await fill(page, { Password: PASSWORD })
    await press(page, 'Activate')
    await heading(page, 'Your account is active')
    expect((await server.admin.query('{ user(username: "ada") { typeFields } }')).user.typeFields).toEqual({
      callSign: 'Ace',
      timeZone: 'US',
    })

    await follow(page, 'Log in')
    await follow(page, 'Forgot your password?')
    await expectAccessible(page, 'forgot-password')
    await fill(page, { Username: 'ada@example.org' })
    await press(page, 'Send the link')
    await heading(page, 'Check your messages')
    await page.goto((await server.sent())[0].link)
    await fill(page, { 'New password': NEW_PASSWORD, Repeat: NEW_PASSWORD })
    await expectAccessible(page, 'reset-password')
    await press(page, 'Set the password')

    await follow(page, 'Log in')
    await fill(page, { Username: 'ada', Password: PASSWORD })
    await press(page, 'Log in')
    await expect.poll(createTextsGetter(page.getByRole('alert'))).toEqual(['The credentials are wrong.'])
    await fill(page, { Password: NEW_PASSWORD })
    await page.keyboard.press('Enter')
    await heading(page, 'ada')
  })

  test("each backend has its way in, and a plugin's page gets its visitor back once its guard is met", async () => {
    const characters: Parameters<typeof createCharacterBackend>[0] = []
    const secret = defineRoute({
      name: 'secret',
      path: '/secret',
      handle: (_request, { caller }) => new Response(`Hello, ${caller?.username}`),
    })
    const plugin = definePlugin({
      id: 'acme',
      backends: [badge, createCharacterBackend(characters)],
      routes: [secret],
    })
    const server = await startServer({ config: { plugins: [plugin] } })
    const page = await open(server, { path: '/acme/secret' })

    await follow(page, 'Log in with Star Login')
    await expect.poll(createTextsGetter(page.getByRole('alert'))).toEqual(['The login was not accepted.'])
    await press(page, 'Badge')
    await fill(page, { 'Badge number': '7', PIN: '1234' })
    expect(await page.getByLabel('PIN').getAttribute('type')).toBe('password')
    await expectAccessible(page, 'login')
    await press(page, 'Log in')

    await press(page, 'Add a character')
    await page.getByText('The login was not accepted.').waitFor()
    characters.push({ id: '90000001', name: 'Ada Prime', at: 'home' })
    await press(page, 'Add a character')
    await page.getByText('Hello, badge7').waitFor()
    expect(page.url()).toBe(`${server.url}/acme/secret`)

    await page.goto('/login?next=//example.invalid/')
    await heading(page, 'badge7')
    expect(page.url()).toBe(`${server.url}/`)
  })
})
