import { expect, test } from 'vitest'
import { HOUR } from '../../server/platform/time.ts'
import { purgeLinks } from '../../server/self-service/purge.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { NEW_PASSWORD, PASSWORD as password, problems, startWithOutbox } from './support.ts'

const open = (registration = {}, accounts = {}) => ({
  accounts: { ...accounts, registration: { open: true, ...registration } },
})
const ada = { username: 'ada', email: 'ada@example.org', password }
const REGISTRATION = 'registration { username activationDueAt }'

test('registration is closed until the operator opens it', async () => {
  const guest = (await startServer()).anonymous()
  expect(await guest.refusal('register', ada)).toBe('registration_closed')
  expect(await guest.query('{ accountOptions { isRegistrationOpen loginWith sendsLinksTo } }')).toEqual({
    accountOptions: {
      isRegistrationOpen: false,
      loginWith: ['username', 'email', 'phone'],
      sendsLinksTo: [],
    },
  })
})

test('with no mail, a new user is active at once, and gets a placeholder if they give no address', async () => {
  const guest = (await startServer({ config: open() })).anonymous()
  await guest.mutate('register', { username: 'bo', email: ' ', password })
  const { user } = await guest.mutate('login', { identifier: 'bo', password }, 'user { id email }')
  expect(user.email).toBe(`bo-${user.id}@no-email.invalid`)

  expect(await guest.refusal('register', { username: ' BO ', password })).toBe('username_unique')
  expect(await guest.refusal('register', { ...ada, email: 'x@No-Email.invalid' })).toBe('placeholder_email')
  await guest.mutate('register', ada)
  expect(await guest.refusal('login', { identifier: ada.email, password })).toBe('invalid_credentials')
})

test('the form is refused with everything that is wrong in it', async () => {
  const required = ['username', 'email', 'phone', 'firstName', 'lastName', 'passwordConfirmation']
  const guest = (await startWithOutbox(open({ required }))).anonymous()
  expect(problems(await guest.attempt('register', { username: '  ', password: '' }))).toEqual(
    [...required, 'password'].map((field) => `${field}: blank`),
  )
  const form = {
    username: 'bo@example.org',
    email: 'bo',
    phone: '12',
    firstName: 'B',
    lastName: 'O',
    password: 'qwertyuiop',
    passwordConfirmation: 'qwertz',
  }
  expect(problems(await guest.attempt('register', form))).toEqual([
    'username: invalid',
    'email: invalid',
    'phone: invalid',
    'password: password_too_common',
    'passwordConfirmation: passwords_not_identical',
  ])
})

test("nobody registers under another's name with an invisible or a look-alike letter in it", async () => {
  const guest = (await startWithOutbox(open())).anonymous()
  const register = (username: string) => guest.refusal('register', { ...ada, username })

  for (const twin of ['root\u034F', 'root\uFE0F', 'root\u3164', 'r\u043Eot', 'r\u03BFot']) {
    expect(await register(twin)).toBe('invalid')
  }
  expect(await register('Зоря_Voss_星野')).toBeUndefined()
})

test('a link activates the account once, and proves the address to which it went', async () => {
  const { anonymous, sent, whoIs, url } = await startWithOutbox(open())
  const guest = anonymous()
  expect(problems(await guest.attempt('register', { username: 'ada', password }))).toEqual(['email: blank'])
  const { registration } = await guest.mutate(
    'register',
    { ...ada, phone: '+1 (202) 555-0143' },
    REGISTRATION,
  )
  expect(registration).toEqual({ username: 'ada', activationDueAt: '2027-01-02T12:00:00.000Z' })
  expect(await whoIs('ada')).toBeUndefined()

  const [mail, text] = (await sent()).toSorted((a, b) => a.hook.localeCompare(b.hook))
  expect(mail).toMatchObject({
    hook: 'verify_email',
    address: ada.email,
    activates: true,
    user: { username: 'ada' },
  })
  expect(mail.link).toBe(`${url}/activate?token=${mail.token}`)
  expect(text).toMatchObject({ hook: 'verify_phone', address: '+12025550143' })

  expect(await guest.refusal('resetPassword', { token: mail.token, password })).toBe(
    'reset_password_link_invalid',
  )
  await guest.mutate('activateAccount', { token: mail.token, password })
  expect(await guest.refusal('activateAccount', { token: mail.token, password })).toBe(
    'activation_link_invalid',
  )
  expect([await whoIs(ada.email), await whoIs('+12025550143')]).toEqual(['ada', undefined])
  await guest.mutate('activateAccount', { token: text.token, password })
  expect(await whoIs('+12025550143')).toBe('ada')
})

test("a registration with somebody else's address neither blocks them nor opens by their click", async () => {
  const { anonymous, token, whoIs } = await startWithOutbox(open())
  const guest = anonymous()
  await guest.mutate('register', { ...ada, username: 'stranger', password: NEW_PASSWORD })
  const strangers = await token()
  await guest.mutate('register', ada)
  const own = await token()

  expect(await guest.refusal('activateAccount', { token: strangers, password })).toBe('invalid_credentials')
  await guest.mutate('activateAccount', { token: own, password })
  expect(await whoIs(ada.email)).toBe('ada')
  expect(await guest.refusal('activateAccount', { token: strangers, password: NEW_PASSWORD })).toBe(
    'activation_link_invalid',
  )
  expect(await guest.refusal('register', { ...ada, username: 'third' })).toBe('email_unique')
})

test('a registration that is not activated in time gives up its name, however often its link is resent', async () => {
  const { anonymous, admin, app, clock, sent, token } = await startWithOutbox(open())
  const guest = anonymous()
  await guest.mutate('register', ada)
  await guest.mutate('register', { username: 'bo', email: 'bo@example.org', password })
  await sent()
  clock.advance(23 * HOUR)
  await guest.mutate('resendActivation', { identifier: ' ADA@example.org' })
  const resent = await token()
  expect(await guest.refusal('register', ada)).toBe('username_unique')

  clock.advance(HOUR)
  expect(await guest.refusal('activateAccount', { token: resent, password })).toBe('activation_link_invalid')
  await guest.mutate('register', ada)
  await purgeLinks(app).run({}, new AbortController().signal)
  expect((await admin.query('{ users { nodes { username } } }')).users.nodes).toEqual([
    { username: 'root' },
    { username: 'ada' },
  ])
})

test('no link revives a user whom an admin has deactivated', async () => {
  const { anonymous, admin, sent, token } = await startWithOutbox(open())
  const guest = anonymous()
  await guest.mutate('register', ada)
  const link = await token()
  const { user } = await admin.query('{ user(username: "ada") { id } }')
  await admin.mutate('setUserActive', { userId: user.id, isActive: false })

  expect(await guest.refusal('activateAccount', { token: link, password })).toBe('activation_link_invalid')
  for (const identifier of ['ada', ada.email]) {
    await guest.mutate('resendActivation', { identifier })
    expect(await sent()).toEqual([])
  }
})

test('a phone number alone is enough, where the settings say so', async () => {
  const config = open({ required: [], activation: false }, { loginWith: ['phone'], phoneRegion: 'DE' })
  const { anonymous, token, whoIs } = await startWithOutbox(config)
  const guest = anonymous()
  expect(problems(await guest.attempt('register', ada))).toEqual(['phone: blank'])
  const { registration } = await guest.mutate('register', { phone: '0151 23456789', password }, REGISTRATION)
  expect(registration).toEqual({ username: expect.stringMatching(/^user-\w{10}$/), activationDueAt: null })
  await guest.mutate('verifyContact', { token: await token(), password })
  expect(await whoIs('+49 151 23456789')).toBe(registration.username)
})

test('registrations from one network address are throttled', async () => {
  const guest = (await startServer({ config: open({}, { links: { hourlyPerAddress: 1 } }) })).anonymous()
  await guest.mutate('register', ada)
  expect(await guest.refusal('register', { username: 'bo', password })).toBe('too_many_attempts')
})

test.for([
  [open({ activation: true }), 'accounts.registration.activation: No plugin sends links'],
  [open({}, { loginWith: ['email'] }), 'accounts.registration.open: No plugin sends links'],
  [{ accounts: { loginWith: [] } }, 'accounts.loginWith: Expected at least one'],
  [{ accounts: { phoneRegion: 'Germany' } }, 'accounts.phoneRegion: Expected a country code'],
  [{ accounts: { defaultUserType: 'acme.pilot' } }, 'accounts.defaultUserType: Expected a user type'],
  [{ frontend: { resetRoute: '/reset' } }, 'frontend.resetRoute: Expected a path'],
  [{ admins: [{ username: 'a b' }] }, 'admins[0].username: Only letters'],
] as [any, string][])('a setting that cannot work stops the start: %j', async ([config, message]) => {
  await expect(openTestApp({ config })).rejects.toThrow(message)
})
