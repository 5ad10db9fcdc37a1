import { definePlugin, defineUserType, z } from '@muster-auth/sdk'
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

test('a user can have a type, whose fields are checked at the start', async () => {
  const fields = z.object({ badge: z.string() })
  const pilot = defineUserType({ id: 'pilot', name: 'Pilot', description: '', fields, loginField: 'badge' })
  const plugins = [definePlugin({ id: 'acme', userTypes: [pilot] })]
  const ada = { username: 'ada', type: 'acme.pilot', typeFields: { badge: 'A7' } }

  const { app } = await startServer({ config: { plugins, admins: [ada] } })
  await Array.fromAsync(createConfiguredUsers(app))
  expect(await app.db.prisma.user.findFirst({ where: { loginKey: 'a7' } })).toMatchObject({
    ...ada,
    isSuperuser: true,
  })

  const broken = { plugins, admins: [{ ...ada, type: 'pilot' }], managers: [{ ...ada, typeFields: {} }] }
  await expect(startServer({ config: broken })).rejects.toThrow(
    /admins\[0].type: Expected a user type that is on: standard, acme.pilot\n.*managers\[0]: typeFields.badge/,
  )
})
