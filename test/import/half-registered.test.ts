import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { startWithEve } from '../plugins/eve/support.ts'
import { community, getNotesByCode, importRows, pilot, row } from './export.ts'

const MIGRATION = new URL(
  '../../prisma/migrations/20261224000600_imported_accounts/migration.sql',
  import.meta.url,
)

const INACTIVE = {
  half: {},
  alt: {},
  banned: {},
  sold: {},
  confirmed: { email: 'confirmed@example.org' },
  veteran: { last_login: '2025-04-01T00:00:00Z' },
  manual: { password: 'pbkdf2_sha256$1$salt$AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=' },
  staff: { is_staff: true },
}
const NAMES = Object.keys(INACTIVE)
const getUserId = (name: string) => 21 + NAMES.indexOf(name)
const getCharacterId = (name: string) => String(90_000_000 + getUserId(name))

async function startImported(settings = {}) {
  const world = await startWithEve(settings)
  for (const name of NAMES)
    world.eve.put(getCharacterId(name), { owner: name === 'sold' ? 'buyer' : `hash${getUserId(name)}` })
  world.eve.put('90000011', { owner: 'hash11' })
  const report = await importRows(world.server, [
    ...community(),
    ...NAMES.flatMap((name) =>
      pilot(getUserId(name), name, { is_active: false, state: 1, ...INACTIVE[name] }),
    ),
    ...NAMES.map(getUserId).map((pk) =>
      row('authentication.ownershiprecord', pk, {
        character: pk,
        user: pk,
        owner_hash: `hash${pk}`,
        created: '2025-03-04T05:06:07Z',
      }),
    ),
  ])
  const listMarked = async () =>
    (
      await world.server.app.db.tuples('SELECT username FROM users WHERE is_half_registered ORDER BY id')
    ).flat()
  const deactivate = (name: string) =>
    world.server.admin.mutate('setUserActive', { userId: getUserId(name), isActive: false })
  return { ...world, report, listMarked, deactivate }
}

test('a half-registered user finishes with their character or takes it elsewhere, and nobody else gets in', async () => {
  const { logIn, report, deactivate, listMarked } = await startImported()
  expect(getNotesByCode(report)).toMatchObject({
    half_registered: ['half', 'alt', 'banned', 'sold'],
    deactivated_without_address: ['veteran', 'manual', 'staff'],
  })
  await deactivate('banned')

  const { browser: ada } = await logIn('90000011')
  for (const name of ['banned', 'confirmed', 'veteran']) {
    expect((await logIn(getCharacterId(name))).code).toBe('account_inactive')
    expect(await ada.addAlt(getCharacterId(name))).toBe('identity_taken')
  }
  expect((await logIn(getCharacterId('sold'))).me.username).not.toBe('sold')

  expect(await ada.addAlt(getCharacterId('alt'))).toBeFalsy()
  expect((await logIn(getCharacterId('alt'))).me.username).toBe('ada')

  expect((await logIn(getCharacterId('half'))).me).toMatchObject({
    username: 'half',
    state: { name: 'Member' },
  })
  await deactivate('half')
  expect((await logIn(getCharacterId('half'))).code).toBe('account_inactive')
  expect(await listMarked()).toEqual(['alt', 'sold'])
})

test('the corporation of the export gives no state to a user who has left it since', async () => {
  const { server, eve, logIn } = await startImported()
  const { me } = await logIn(eve.put(getCharacterId('half'), { at: 'enemy' }))
  expect(me).toMatchObject({ username: 'half', state: { name: 'Guest' } })
  expect(
    await server.app.db.prisma.event.count({ where: { type: 'state_changed', userId: Number(me.id) } }),
  ).toBe(0)
})

test('nobody finishes while the login creates no users', async () => {
  const { logIn } = await startImported({ createUsers: false })
  expect((await logIn(getCharacterId('half'))).code).toBe('no_account')
})

test('an upgrade finds the half-registered users of an earlier import, unless an admin has deactivated them', async () => {
  const { server, deactivate, listMarked } = await startImported()
  await deactivate('banned')
  await server.admin.mutate('setUserEmail', { userId: getUserId('alt'), email: 'later@example.org' })
  await server.admin.mutate('setUserEmail', { userId: getUserId('confirmed'), email: '' })
  await server.app.db.query('UPDATE users SET is_half_registered = false')
  await server.app.db.query(/^UPDATE users[^;]+/m.exec(readFileSync(MIGRATION, 'utf8'))![0])
  expect(await listMarked()).toEqual(['half', 'alt', 'sold'])
})
