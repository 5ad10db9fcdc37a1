import { expect, test } from 'vitest'
import { PASSWORD as password, startWithOutbox } from '../self-service/support.ts'

const ada = { username: 'Ada', email: 'Ada@example.org', phone: '(202) 555-0143', password }

test('case, spaces and the way a number is written make no difference', async () => {
  const { admin, whoIs } = await startWithOutbox({ accounts: { phoneRegion: 'US' } })
  expect((await admin.mutate('createUser', ada, 'user { phone }')).user.phone).toBe('+12025550143')
  const typed = [
    ' aDA ',
    'ａｄａ',
    '\tADA@EXAMPLE.ORG ',
    '202.555.0143',
    '1-202-555-0143',
    '001 202 555 0143',
    '(+1) 202 555 0143',
    '\u202A+1 202\u2011555\u20110143\u202C',
  ]
  for (const identifier of typed) expect(await whoIs(identifier), identifier).toBe('Ada')
  for (const identifier of ['a\0', 'call 202 555 0143', '202 555 0143 x2'])
    expect(await whoIs(identifier), identifier).toBeUndefined()
})

test.for([[['username']], [['email']], [['phone']], [['email', 'phone']]] as any[])(
  'with loginWith %j, nothing else logs in',
  async ([loginWith]) => {
    const { admin, whoIs } = await startWithOutbox({ accounts: { loginWith, phoneRegion: 'US' } })
    await admin.mutate('createUser', ada)
    for (const kind of ['username', 'email', 'phone']) {
      expect(await whoIs(ada[kind]), kind).toBe(loginWith.includes(kind) ? 'Ada' : undefined)
    }
  },
)

test("a username never stands in the way of an address's owner, and a placeholder never logs in", async () => {
  const { admin, whoIs } = await startWithOutbox({ accounts: { phoneRegion: 'US' } })
  for (const username of ['ada@example.org', '2025550143'])
    await admin.mutate('createUser', { username, password })
  expect(await whoIs('2025550143')).toBe('2025550143')
  await admin.mutate('createUser', ada)
  expect([await whoIs('ada@example.org'), await whoIs('2025550143')]).toEqual(['Ada', 'Ada'])

  await admin.mutate('createUser', { username: 'bo', email: 'bo@no-email.invalid', password })
  expect([await whoIs('bo'), await whoIs('bo@no-email.invalid')]).toEqual(['bo', undefined])
})

test('a superuser with nothing else to log in with may use their username', async () => {
  const { admin, whoIs } = await startWithOutbox({ accounts: { loginWith: ['email'] } })
  const { user } = await admin.mutate(
    'createUser',
    { username: 'boss', isSuperuser: true, password },
    'user { id }',
  )
  expect(await whoIs('boss')).toBe('boss')
  await admin.mutate('setUserEmail', { userId: user.id, email: 'boss@example.org' })
  expect([await whoIs('boss'), await whoIs('boss@example.org')]).toEqual([undefined, 'boss'])
})
