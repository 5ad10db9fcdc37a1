import { expect, test } from 'vitest'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { PASSWORD as currentPassword, problems, startWithOutbox } from './support.ts'

const CONTACT = 'contact { id address }'
const LISTS =
  '{ me { email phone emails { address isVerified isPrimary } phones { address isVerified isPrimary } } }'

test('a placeholder gives way to a real address when that is verified, and not before', async () => {
  const { admin, member, token, whoIs } = await startWithOutbox()
  const ada = await member('ada')
  const placeholder = 'ada-2@no-email.invalid'
  await admin.mutate('setUserEmail', { userId: ada.id, email: placeholder })
  const { contact } = await ada.mutate('addEmail', { email: ' Ada@Example.org ', currentPassword }, CONTACT)
  expect((await ada.query(LISTS)).me).toMatchObject({
    email: placeholder,
    emails: [{ address: 'Ada@Example.org', isVerified: false, isPrimary: false }],
  })
  expect(await whoIs('ada@example.org')).toBeUndefined()
  expect(await ada.refusal('setPrimaryContact', { id: contact.id })).toBe('not_verified')

  const link = { token: await token() }
  await ada.mutate('verifyContact', link)
  expect(await ada.refusal('verifyContact', link)).toBe('verification_link_invalid')
  expect(await whoIs('ada@example.org')).toBe('ada')
  expect(
    (await ada.query('{ me { emailHistory { oldEmail newEmail actorName } } }')).me.emailHistory,
  ).toEqual([
    { oldEmail: placeholder, newEmail: 'Ada@Example.org', actorName: 'ada' },
    { oldEmail: null, newEmail: placeholder, actorName: 'root' },
  ])
})

test('a member keeps several addresses and numbers, and chooses the primary ones', async () => {
  const { member, token, whoIs } = await startWithOutbox()
  const ada = await member('ada', { email: 'old@example.org', phone: '+12025550143' })
  for (const [name, input] of [
    ['addEmail', { email: 'new@example.org' }],
    ['addPhone', { phone: '0049 151 23456789' }],
  ] as const) {
    await ada.mutate(name, { ...input, currentPassword })
    await ada.mutate('verifyContact', { token: await token() })
  }
  const { me } = await ada.query('{ me { email phone emails { id } phones { id } } }')
  expect(me).toMatchObject({ email: 'old@example.org', phone: '+12025550143' })
  expect(await whoIs('new@example.org')).toBe('ada')

  expect(await ada.refusal('removeContact', me.emails[0])).toBe('primary_email')
  await ada.mutate('setPrimaryContact', me.emails[1])
  await ada.mutate('removeContact', me.emails[0])
  await ada.mutate('removeContact', me.phones[0])
  expect((await ada.query(LISTS)).me).toEqual({
    email: 'new@example.org',
    phone: '+4915123456789',
    emails: [{ address: 'new@example.org', isVerified: true, isPrimary: true }],
    phones: [{ address: '+4915123456789', isVerified: true, isPrimary: true }],
  })
  expect(await whoIs('old@example.org')).toBeUndefined()
})

test("a claim gives nothing, and falls when the address's owner proves it", async () => {
  const { anonymous, member, sent, token } = await startWithOutbox()
  const [ada, stranger] = [await member('ada'), await member('stranger')]
  const claim = { email: 'ada@example.org', currentPassword }
  await stranger.mutate('addEmail', claim)
  const strangers = { token: await token() }
  expect(await ada.refusal('verifyContact', strangers)).toBe('login_required')
  expect(await anonymous().refusal('verifyContact', { ...strangers, password: 'not theirs' })).toBe(
    'invalid_credentials',
  )
  for (const identifier of [claim.email, 'stranger']) {
    await anonymous().mutate('requestPasswordReset', { identifier })
    expect(await sent()).toEqual([])
  }

  await ada.mutate('addEmail', claim)
  await ada.mutate('verifyContact', { token: await token() })
  expect((await stranger.query(LISTS)).me.emails).toEqual([])
  expect(await stranger.refusal('verifyContact', strangers)).toBe('verification_link_invalid')
  expect(await stranger.refusal('addEmail', claim)).toBe('email_unique')
})

test('adding an address takes the password and a full credential, and bad input is named', async () => {
  const { admin, as, member } = await startWithOutbox()
  const ada = await member('ada', { email: 'ada@example.org' })
  const email = 'new@example.org'
  const faults = async (name, input) => problems(await ada.attempt(name, { currentPassword, ...input }))
  expect(await faults('addEmail', { email, currentPassword: null })).toEqual(['currentPassword: blank'])
  expect(await faults('addEmail', { email, currentPassword: 'wrong' })).toEqual([
    'currentPassword: invalid_credentials',
  ])
  expect(await faults('addEmail', { email: ' ' })).toEqual(['email: blank'])
  expect(await faults('addEmail', { email: 'a@b.org\nBcc: c@d.org' })).toEqual(['email: invalid'])
  expect(await faults('addEmail', { email: 'a@no-email.invalid' })).toEqual(['email: placeholder_email'])
  expect(await faults('addEmail', { email: 'ADA@example.org' })).toEqual(['null: already_verified'])
  expect(await faults('addPhone', { phone: '555 0143' })).toEqual(['phone: invalid'])
  expect(
    await (await as('ada', { scopes: ['account.read'] })).refusal('addEmail', { email, currentPassword }),
  ).toBe('forbidden')
  // A user who logs in elsewhere has no password to give.
  expect(await admin.refusal('addEmail', { email })).toBeUndefined()
})

test("only an admin of enough rank touches another user's list", async () => {
  const { admin, member } = await startWithOutbox()
  const [ada, bo] = [await member('ada', { phone: '+12025550143', isSuperuser: true }), await member('bo')]
  const [phone] = (await ada.query('{ me { phones { id } } }')).me.phones
  for (const name of ['removeContact', 'setPrimaryContact', 'resendVerification']) {
    expect(await bo.refusal(name, phone)).toBe('not_found')
  }
  expect(await bo.errorCodes('{ user(username: "ada") { phones { id } } }')).toEqual(['forbidden'])
  await admin.mutate('setUserPermissions', { userId: bo.id, permissions: ['users.manage'] })
  expect(await bo.refusal('removeContact', phone)).toBe('beyond_authority')
  expect(await admin.refusal('setUserPhone', { userId: bo.id, phone: '+1 202-555-0143' })).toBe(
    'phone_unique',
  )
  await admin.mutate('removeContact', phone)
  expect((await ada.query(LISTS)).me).toMatchObject({ phone: null, phones: [] })
})

test('verification links expire, and asking for them is throttled', async () => {
  const { clock, member, sent, token } = await startWithOutbox({
    accounts: { links: { hourlyPerAccount: 2 } },
  })
  const ada = await member('ada')
  const { id } = (await ada.mutate('addPhone', { phone: '+12025550143', currentPassword }, CONTACT)).contact
  await ada.mutate('resendVerification', { id })
  expect(await ada.refusal('resendVerification', { id })).toBe('too_many_attempts')
  const [old] = await sent()

  clock.advance(DAY)
  expect(await ada.refusal('verifyContact', { token: old.token })).toBe('verification_link_invalid')
  await ada.mutate('resendVerification', { id })
  const fresh = await token()
  clock.advance(23 * HOUR)
  await ada.mutate('verifyContact', { token: fresh })
})

test('a member cannot remove the last thing that they log in with', async () => {
  const { admin, as } = await startWithOutbox({ accounts: { loginWith: ['phone'] } })
  await admin.mutate('createUser', { username: 'ada', phone: '+12025550143' })
  const ada = await as('ada')
  expect(await ada.refusal('removeContact', (await ada.query('{ me { phones { id } } }')).me.phones[0])).toBe(
    'last_identifier',
  )
})

test('a member edits their own names and language', async () => {
  const ada = await (await startWithOutbox()).member('ada', { lastName: 'Byron' })
  const { user } = await ada.mutate(
    'updateProfile',
    { firstName: ' Ada ', language: 'ru' },
    'user { realName displayName language }',
  )
  expect(user).toEqual({ realName: 'Ada Byron', displayName: 'ada', language: 'ru' })
  expect(await ada.refusal('updateProfile', { firstName: 'x'.repeat(151) })).toBe('too_long')
})
