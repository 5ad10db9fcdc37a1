import { expect, test } from 'vitest'
import { directory, logIn } from '../login/directory.ts'
import { startAlliance } from './support.ts'

/** A directory of 31 people in the group Crew, of whom the first two are superusers. */
async function startWithDirectory(options: object = {}, size = 31) {
  const names = Array.from({ length: size }, (_, index) => `p${index + 1}`)
  const getEntry = (name: string) => ({ groups: ['Crew'], isSuperuser: names.indexOf(name) < 2 })
  const staff = directory('staff', Object.fromEntries(names.map((name) => [name, getEntry(name)])), options)
  const alliance = await startAlliance({ plugins: [staff.plugin] })
  const { admin, app } = alliance
  for (const username of names) await admin.mutate('populateUser', { backend: 'staff', username })
  await alliance.age()
  return {
    ...alliance,
    staff,
    names,
    edit: (some: string[], fields: object) =>
      some.forEach((name) => (staff.people[name] = { ...getEntry(name), ...fields })),
    sync: async () => (await admin.mutate('syncBackend', { backend: 'staff' }, 'sync { updated held }')).sync,
    superusers: () => app.db.prisma.user.count({ where: { isSuperuser: true, username: { not: 'root' } } }),
  }
}

test('a slip in the directory does not turn 2 superusers into 31, and its correction ends the hold', async () => {
  const { names, edit, sync, superusers, openHolds, ...alliance } = await startWithDirectory()
  edit(names, { isSuperuser: true, groups: ['Crew', 'Choir'] })
  expect(await sync()).toEqual({ updated: 31, held: 29 })
  await logIn(alliance, 'p9')
  expect([await superusers(), await openHolds()]).toEqual([2, ['ADDITION Staff: 29']])

  edit(names, {})
  expect(await sync()).toEqual({ updated: 31, held: 0 })
  expect([await superusers(), await openHolds(), await alliance.app.db.prisma.membership.count()]).toEqual([
    2,
    [],
    31,
  ])
})

test('superusers whom a slip made one login at a time are counted, and the correcting sync is not held', async () => {
  const { names, edit, sync, superusers, openHolds, ...alliance } = await startWithDirectory()
  edit(names, { isSuperuser: true })
  for (const name of names.slice(0, 15)) await logIn(alliance, name)
  expect([await superusers(), await openHolds()]).toEqual([12, ['ADDITION Staff: 3']])

  edit(names, {})
  expect(await sync()).toEqual({ updated: 10, held: 0 })
  expect([await superusers(), await openHolds()]).toEqual([2, []])
})

test('approval asks the backend again, and a login does not release a held loss', async () => {
  const { app, names, edit, sync, act, newestHold, ...alliance } = await startWithDirectory()
  const crew = () => app.db.prisma.membership.count()
  edit(names, { groups: [] })
  expect(await sync()).toEqual({ updated: 0, held: 31 })
  await logIn(alliance, 'p9')
  expect(await crew()).toBe(31)

  edit(['p9'], {})
  await act('approveHold', { id: (await newestHold()).id })
  expect(await crew()).toBe(1)
})

test('for a backend that cannot be asked again, approval carries out what it said at the login', async () => {
  const { names, edit, act, newestHold, superusers, ...alliance } = await startWithDirectory(
    { getUser: undefined },
    13,
  )
  edit(names, { isSuperuser: true })
  for (const name of names) await logIn(alliance, name)
  expect(await superusers()).toBe(12)
  await act('approveHold', { id: (await newestHold()).id })
  expect(await superusers()).toBe(13)
})

test.each([
  ['a loss', 'login', { groups: [] }, {}],
  ['a gain', 'login', { isSuperuser: true }, {}],
  ['a detail', 'login', { firstName: 'Old' }, { firstName: 'New' }],
  ['a gain', 'sync', { isSuperuser: true }, {}],
  ['a loss', 'look-up', { groups: [] }, {}],
])('a sync does not apply %s over a %s that came after its answer', async (_, newer, stale, current) => {
  let onLast = async () => {}
  const people = { current: {} as any }
  const getUser = async ({ externalId, username }) => {
    const answer = { externalId, username, ...people.current[username] }
    if (username === 'p6') await onLast()
    return answer
  }
  const { staff, edit, sync, ...alliance } = await startWithDirectory({ getUser }, 6)
  people.current = staff.people
  const read = () =>
    alliance.admin.query('{ user(username: "p3") { firstName isSuperuser groups { name } } }')
  let expected: unknown
  edit(['p3'], stale)
  onLast = async () => {
    edit(['p3'], current)
    onLast = async () => {}
    if (newer === 'login') await logIn(alliance, 'p3')
    else if (newer === 'sync') await sync()
    else await alliance.admin.mutate('populateUser', { backend: 'staff', username: 'p3' })
    expected = await read()
  }

  await sync()
  expect(await read()).toEqual(expected)
})
