import { expect, test } from 'vitest'
import { HOUR } from '../../server/platform/time.ts'
import { Client } from '../support/client.ts'
import { startServer } from '../support/server.ts'
import { NEW_PASSWORD as password, PASSWORD, problems, startWithOutbox, parseToken } from './support.ts'

const email = 'ada@example.org'
const me = async (client) => (await client.query('{ me { username } }')).me?.username

test('a password is judged without being saved', async () => {
  const { anonymous, member, whoIs } = await startWithOutbox()
  const person = {
    username: 'lovelace',
    email: 'countess@example.org',
    phone: '+12025550143',
    firstName: 'Августа',
  }
  const codes = async (text, client = anonymous(), about: object = person) =>
    (await client.attempt('validatePassword', { password: text, ...about })).errors.map(({ code }) => code)

  expect(await codes('  ')).toEqual(['blank'])
  expect(await codes('x7!kq')).toEqual(['password_too_short'])
  expect(await codes('🔑🗝🔒🔓')).toEqual(['password_too_short'])
  expect(await codes('x'.repeat(1025))).toEqual(['too_long'])
  expect(await codes('PassWord1')).toEqual(['password_too_common'])
  expect(await codes('83920174655')).toEqual(['password_entirely_numeric'])
  for (const text of ['Lovelace1815!', 'countess@example', '202-555-0143', 'августа-12']) {
    expect(await codes(text)).toEqual(['password_too_similar'])
  }
  for (const text of [password, 'lovelace rode a purple tram', '!@#$%^&*a)('])
    expect(await codes(text)).toEqual([])

  expect(await codes('lovelace99', await member('lovelace'), {})).toEqual(['password_too_similar'])
  expect(await whoIs('lovelace')).toBe('lovelace')
})

test('changing the password takes the old one, and ends the other sessions and every link', async () => {
  const { anonymous, member, token, whoIs } = await startWithOutbox()
  const ada = await member('ada', { email })
  const elsewhere = anonymous()
  await elsewhere.mutate('login', { identifier: 'ada', password: PASSWORD })
  await anonymous().mutate('requestPasswordReset', { identifier: email })
  const change = { currentPassword: PASSWORD, password }

  expect(problems(await ada.attempt('changePassword', { ...change, currentPassword: 'wrong' }))).toEqual([
    'currentPassword: invalid_credentials',
  ])
  expect(await ada.refusal('changePassword', { ...change, passwordConfirmation: 'other' })).toBe(
    'passwords_not_identical',
  )
  const link = await token()
  await ada.mutate('changePassword', change)
  expect([await me(ada), await me(elsewhere)]).toEqual(['ada', undefined])
  expect([await whoIs('ada'), await whoIs('ada', password)]).toEqual([undefined, 'ada'])
  expect(await ada.refusal('resetPassword', { token: link, password })).toBe('reset_password_link_invalid')
})

test('a session cannot be used to guess the password', async () => {
  const ada = await (await startWithOutbox()).member('ada')
  for (let guess = 0; guess < 10; guess++)
    await ada.attempt('changePassword', { currentPassword: `guess ${guess}`, password })
  expect(await ada.refusal('changePassword', { currentPassword: PASSWORD, password })).toBe(
    'too_many_attempts',
  )
})

test('a reset link goes to the address that was named, works once, and ends the sessions', async () => {
  const frontend = { url: 'https://app.example.org/auth/', resetRoute: '/new-password?token={token}' }
  const { anonymous, app, logs, member, sent, whoIs } = await startWithOutbox({ frontend })
  const ada = await member('ada', { email, phone: '+12025550143' })
  const guest = anonymous()
  await guest.mutate('requestPasswordReset', { identifier: ' Ada' })
  const [mail] = await sent()
  expect(mail).toMatchObject({ hook: 'reset_password_email', address: email })
  expect(mail.link).toBe(`https://app.example.org/auth/new-password?token=${mail.token}`)
  await guest.mutate('requestPasswordReset', { identifier: '+1 202 555 0143' })
  const [{ token, ...text }] = await sent()
  expect(text).toMatchObject({ hook: 'reset_password_phone', address: '+12025550143' })

  const tables = await Promise.all(
    ['links', 'events', 'pgboss.job'].map((table) => app.db.query(`SELECT * FROM ${table}`)),
  )
  expect(JSON.stringify([tables, logs])).not.toContain(token)

  expect(await guest.refusal('validatePassword', { token, password: 'ada@example' })).toBe(
    'password_too_similar',
  )
  expect(await guest.refusal('resetPassword', { token, password: 'short' })).toBe('password_too_short')
  const race = await Promise.all(
    [1, 2, 3].map(() => anonymous().refusal('resetPassword', { token, password })),
  )
  expect(race.toSorted()).toEqual(['reset_password_link_invalid', 'reset_password_link_invalid', undefined])
  expect(await guest.refusal('resetPassword', { token: mail.token, password })).toBe(
    'reset_password_link_invalid',
  )
  expect([await me(ada), await whoIs('ada', password)]).toEqual([undefined, 'ada'])
})

test('a reset link dies with time, with a change of address, and with deactivation', async () => {
  const { admin, anonymous, clock, member, token } = await startWithOutbox()
  const { id: userId } = await member('ada', { email })
  for (const happen of [
    async () => clock.advance(HOUR),
    () => admin.mutate('setUserEmail', { userId, email: 'new@example.org' }),
    () => admin.mutate('setUserPhone', { userId, phone: '+12025550143' }),
    () => admin.mutate('setUserActive', { userId, isActive: false }),
  ]) {
    await anonymous().mutate('requestPasswordReset', { identifier: 'ada' })
    const input = { token: await token(), password }
    await anonymous().mutate('validatePassword', input)
    await happen()
    expect(await anonymous().refusal('resetPassword', input)).toBe('reset_password_link_invalid')
  }
})

test('asking for a reset answers alike for every account and for none, up to the throttle and past it', async () => {
  const { admin, anonymous, member, sent } = await startWithOutbox({
    accounts: { links: { hourlyPerAccount: 2 } },
  })
  await member('ada', { email })
  await admin.mutate('createUser', { username: 'directory', email: 'directory@example.org' })
  await admin.mutate('createUser', { username: 'bo', email: 'bo-4@no-email.invalid', password })
  await admin.mutate('setUserActive', {
    userId: (await member('gone', { email: 'gone@example.org' })).id,
    isActive: false,
  })

  const addresses: string[] = []
  async function ask(identifier: string) {
    const code = await anonymous().refusal('requestPasswordReset', { identifier })
    addresses.push(...(await sent()).map(({ address }) => address))
    return code
  }
  for (const identifier of [email, 'ada', 'nobody@example.org', 'directory', 'bo', 'gone@example.org']) {
    expect([await ask(identifier), await ask(identifier.toUpperCase()), await ask(` ${identifier}`)]).toEqual(
      [undefined, undefined, 'too_many_attempts'],
    )
  }
  expect(addresses).toEqual([email, email])
})

test('the limit for a network address holds across servers', async () => {
  const config = { accounts: { links: { hourlyPerAddress: 1 } } }
  const first = await startWithOutbox(config)
  const second = await startWithOutbox(config, { databaseUrl: first.databaseUrl })
  await first.anonymous().mutate('requestPasswordReset', { identifier: 'ada' })
  expect(await second.anonymous().refusal('requestPasswordReset', { identifier: 'bo' })).toBe(
    'too_many_attempts',
  )
})

test('the limit for a network address takes an IPv6 /64 as one', async () => {
  const { url } = await startWithOutbox({
    trustProxy: ['127.0.0.1'],
    accounts: { links: { hourlyPerAddress: 1 } },
  })
  const from = (address) => new Client(url, { 'x-forwarded-for': address })
  const input = { identifier: 'ada' }
  await from('2001:db8::1').mutate('requestPasswordReset', input)
  expect(await from('2001:db8::2').refusal('requestPasswordReset', input)).toBe('too_many_attempts')
  await from('2001:db8:0:1::1').mutate('requestPasswordReset', input)
})

test('with no mail, an admin makes the link, but not for a user who outranks them', async () => {
  const { admin, anonymous, as } = await startServer({ config: { publicUrl: 'https://auth.example.org' } })
  const { user } = await admin.mutate('createUser', { username: 'ada' }, 'user { id }')
  const ada = await as('ada')
  expect(await anonymous().refusal('requestPasswordReset', { identifier: 'ada' })).toBe('cannot_send')
  expect(await ada.refusal('changePassword', { currentPassword: '', password })).toBe('no_password')
  expect(await ada.refusal('createPasswordResetLink', { userId: user.id })).toBe('forbidden')

  const { link } = await admin.mutate(
    'createPasswordResetLink',
    { userId: user.id },
    'link { url expiresAt }',
  )
  expect(link).toEqual({
    url: expect.stringMatching(/^https:\/\/auth\.example\.org\/reset-password\?/),
    expiresAt: '2027-01-01T13:00:00.000Z',
  })
  await anonymous().mutate('resetPassword', { token: parseToken(link.url), password })
  await anonymous().mutate('login', { identifier: 'ada', password })

  await admin.mutate('setUserPermissions', { userId: user.id, permissions: ['users.manage'] })
  const { me: root } = await admin.query('{ me { id } }')
  expect(await ada.refusal('createPasswordResetLink', { userId: root.id })).toBe('beyond_authority')
})
