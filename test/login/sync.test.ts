import { expect, test } from 'vitest'
import { startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

async function startWith(names: string[], options = {}) {
  const staff = directory(
    'staff',
    Object.fromEntries(names.map((name) => [name, { groups: ['Crew'] }])),
    options,
  )
  const server = await startServer({ config: { plugins: [staff.plugin], backendSync: { maxLosses: 2 } } })
  const ids: Record<string, string> = {}
  for (const username of names) {
    ids[username] = (
      await server.admin.mutate('populateUser', { backend: 'staff', username }, 'user { id }')
    ).user.id
  }
  const sync = async (force = false) =>
    (
      await server.admin.mutate(
        'syncBackend',
        { backend: 'staff', force },
        'sync { checked updated deactivated held failed }',
      )
    ).sync
  return { staff, server, ids, sync }
}

test('a sync deactivates only those who are gone, and brings back only those whom it deactivated', async () => {
  const { staff, server, ids, sync } = await startWith(['ada', 'bob', 'cyd', 'dan'], { createUsers: false })
  expect(await server.admin.refusal('populateUser', { backend: 'staff', username: 'nobody' })).toBe(
    'not_found',
  )
  const { client } = await logIn(server, 'ada')
  expect(await client.refusal('syncBackend', { backend: 'staff' })).toBe('forbidden')

  staff.isDown = true
  expect(await sync()).toEqual({ checked: 0, updated: 0, deactivated: 0, held: 0, failed: 4 })
  staff.isDown = false
  delete staff.people.ada
  delete staff.people.bob
  staff.people.cyd = { lastName: 'Married' }
  expect(await sync()).toEqual({ checked: 4, updated: 1, deactivated: 2, held: 0, failed: 0 })
  expect((await client.query('{ me { id } }')).me).toBeNull()

  for (const name of ['bob', 'dan'])
    await server.admin.mutate('setUserActive', { userId: ids[name], isActive: false })
  Object.assign(staff.people, { ada: {}, bob: {} })
  await sync()
  const { users } = await server.admin.query('{ users(isActive: false) { nodes { username } } }')
  expect(users.nodes).toEqual([{ username: 'bob' }, { username: 'dan' }])
})

test('a sync that would cost many users their access is held, and tells the admins once', async () => {
  const { staff, server, sync } = await startWith(['a', 'b', 'c', 'd', 'e'])
  delete staff.people.a
  delete staff.people.b
  Object.assign(staff.people, { c: { groups: [] }, d: { firstName: 'Dee' } })

  expect(await sync()).toMatchObject({ updated: 1, deactivated: 0, held: 3 })
  expect(await sync()).toMatchObject({ updated: 0, deactivated: 0, held: 3 })
  expect(await server.app.db.prisma.membership.count()).toBe(5)
  expect(await server.app.db.prisma.notification.count({ where: { kind: 'sync_held' } })).toBe(1)
  expect(await sync(true)).toMatchObject({ updated: 1, deactivated: 2, held: 0 })

  // Below the threshold, but it is everybody.
  staff.people.c = { isActive: false }
  await sync()
  delete staff.people.d
  delete staff.people.e
  expect(await sync()).toMatchObject({ deactivated: 0, held: 2 })
})

test('the scheduled job syncs, and never deposes the last superuser', async () => {
  const { staff, server, ids } = await startWith(['ada', 'bob'], { syncSchedule: '0 4 * * *' })
  const { app, admin } = server
  await admin.mutate('updateUser', { userId: ids.ada, isSuperuser: true })
  await admin.mutate('updateUser', { userId: (await admin.query('{ me { id } }')).me.id, isSuperuser: false })
  delete staff.people.ada
  delete staff.people.bob

  await app.jobs.enqueue(app.db, 'backends/staff.sync', {})
  await expect
    .poll(() => server.logs.some(({ msg }) => msg === 'A sync has ended'), { timeout: 10_000 })
    .toBe(true)
  expect(await app.db.prisma.user.findMany({ where: { isActive: false } })).toMatchObject([
    { username: 'bob' },
  ])
})
