import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createConfiguredUsers } from '../../server/accounts/configured-users.ts'
import { serveMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { startServer } from '../support/server.ts'

const config = { admins: [{ username: 'ada', email: 'ada@example.org' }], managers: [{ username: 'bo' }] }

test('admins and managers are made at the first start, which alone shows their passwords', async () => {
  const cwd = await scratchFolder()
  await writeFile(join(cwd, 'muster.config.mjs'), `export default ${JSON.stringify(config)}`)
  const options = { cwd, env: { DATABASE_URL: await scratchDatabase(), MUSTER_DATA_DIR: cwd } }
  const first = await serveMuster(options)
  const users: object[] = []
  for (const [, identifier, password] of first.output.stdout.matchAll(/Username: (\S+)\s+Password: (\S+)/g)) {
    users.push(
      (
        await new Client(first.url).mutate(
          'login',
          { identifier, password },
          'user { username email isStaff isSuperuser }',
        )
      ).user,
    )
  }
  expect(users).toEqual([
    { username: 'ada', email: 'ada@example.org', isStaff: true, isSuperuser: true },
    { username: 'bo', email: null, isStaff: true, isSuperuser: false },
  ])
  await first.stop()
  expect((await serveMuster(options)).password).toBeUndefined()
})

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
