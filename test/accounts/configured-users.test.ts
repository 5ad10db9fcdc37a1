import { expect, test } from 'vitest'
import { createConfiguredUsers } from '../../server/accounts/configured-users.ts'
import { startServer } from '../support/server.ts'

const config = { admins: [{ username: 'ada', email: 'ada@example.org' }], managers: [{ username: 'bo' }] }

test('an account that has the name already is not promoted, and a deleted one does not come back', async () => {
  const { admin, app, logs } = await startServer({ config })
  await admin.mutate('createUser', { username: 'ADA' })
  const made = () => Array.fromAsync(createConfiguredUsers(app))
  expect((await Promise.all([made(), made()])).flat()).toMatchObject([{ username: 'bo', role: 'manager' }])
  expect(logs).toContainEqual(
    expect.objectContaining({ msg: 'admins: ada was not made. That username is taken.' }),
  )

  const { ada, bo } = await admin.query(
    '{ ada: user(username: "ada") { isSuperuser } bo: user(username: "bo") { id } }',
  )
  expect(ada.isSuperuser).toBe(false)
  await admin.mutate('deleteUser', { userId: bo.id })
  expect(await made()).toEqual([])
})
