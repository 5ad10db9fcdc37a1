import { expect, test } from 'vitest'
import { community, importRows, row } from '../import/export.ts'
import { startWithOutbox } from '../self-service/support.ts'

test('an imported address is verified unless it is shared, and then goes to whoever proves it', async () => {
  const server = await startWithOutbox()
  await server.admin.mutate('createUser', { username: 'local', email: 'local@example.org' })
  const emails = {
    sole: 'sole@example.org',
    first: 'shared@example.org',
    second: 'Shared@example.org',
    late: 'local@example.org',
    none: 'none-1@no-email.invalid',
  }
  const users = Object.entries(emails).map(([username, email], index) =>
    row('auth.user', 900 + index, { username, email }),
  )
  await importRows(server, [...community(), ...users])
  const account = async (username: string) =>
    (await server.admin.query(`{ user(username: "${username}") { email emails { id isVerified } } }`)).user

  const accounts = await Promise.all(Object.keys(emails).map(account))
  expect(accounts.map((user) => user.emails.map(({ isVerified }) => isVerified))).toEqual([
    [true],
    [false],
    [false],
    [false],
    [],
  ])

  const first = await server.as('first')
  await first.mutate('resendVerification', { id: accounts[1].emails[0].id })
  await first.mutate('verifyContact', { token: await server.token() })
  expect(await account('first')).toMatchObject({ email: emails.first, emails: [{ isVerified: true }] })
  expect(await account('second')).toEqual({ email: null, emails: [] })
})
