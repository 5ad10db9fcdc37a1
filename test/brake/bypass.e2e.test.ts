// The watchlist's filter sets `bypassesBrake` for each hit.
import { expect, test } from 'vitest'
import { DAY } from '../../server/platform/time.ts'
import { ENEMY, HOME } from '../support/community.ts'
import { ACCESS, startAlliance } from './support.ts'

async function start(graceDays = 0) {
  const alliance = await startAlliance({ brake: { users: 3 } })
  const { community, crowd, act, mainIn } = alliance
  const users = await crowd('u', 10)
  const home = await mainIn('alliance', [HOME.id])
  const clean = await community.filter('watchlist.not-listed', {})
  const all = (terms: any[], fields = {}) =>
    community.filter('expression', { operator: 'all', terms: terms.map(({ id }) => id) }, fields)
  const rule = await all([home, await all([clean])], { graceDays })
  const list = (kind: string, eveId: string) => act('addWatchlistEntry', { kind, eveId, reason: 'A spy.' })
  return {
    ...alliance,
    users,
    home,
    clean,
    rule,
    ban: (user: any) => list('CHARACTER', user.characterIds[0]),
  }
}

test('news that makes many hits is not held in the group, in dependent groups or on services, and is not counted', async () => {
  const alliance = await start()
  const { admin, community, users, clean, news, size, openHolds, openAccounts, age, wiki, mainIn } = alliance
  const trusted = await community.smartGroup('Trusted', [clean])
  // The news concerns this group too, so its origin is merged with that of the removal.
  const known = await mainIn('alliance', [HOME.id, ENEMY.id])
  const wing = await community.smartGroup('Wing', [
    await community.filter('group', { ids: [trusted.id] }),
    known,
  ])
  await admin.mutate('setGroupPermissions', { groupId: wing.id, permissions: [ACCESS] })
  await admin.mutate('updateState', { id: alliance.blue.id, allianceIds: [] })
  await admin.mutate('updateState', { id: alliance.member.id, allianceIds: [HOME.id, ENEMY.id] })
  await openAccounts(users)
  await admin.mutate('addWatchlistEntry', {
    kind: 'ALLIANCE',
    eveId: ENEMY.id,
    name: ENEMY.name,
    reason: 'War.',
  })
  await age()

  await news(users.slice(0, 6), 'enemy')
  expect([await size(trusted), await size(wing), await openHolds()]).toEqual([4, 4, []])
  await expect.poll(() => wiki.members.size).toBe(4)
  expect(await alliance.app.db.prisma.recentMove.count({ where: { isCounted: true } })).toBe(0)
})

test('a hit in a term leaves an open hold and an exemption at once, and releases nobody', async () => {
  const { admin, community, users, home, rule, ban, act, size, openHolds, newestHold, age } = await start()
  const fleet = await community.smartGroup('Fleet', [rule])
  await age()
  await act('updateFilter', { id: home.id, config: { ids: [ENEMY.id], characters: 'main' } })
  await act('rejectHold', { id: (await newestHold()).id, userIds: users.slice(4).map(({ id }) => id) })
  expect([await size(fleet), await openHolds()]).toEqual([10, ['REMOVAL Fleet: 4']])

  await ban(users[0])
  await ban(users[9])
  expect([await size(fleet), await openHolds()]).toEqual([8, ['REMOVAL Fleet: 3']])
  expect((await admin.query('{ holds { totalCount } }')).holds.totalCount).toBe(1)
})

test('the end of a grace period is not held, whether a hit began it or came later', async () => {
  const { app, community, users, home, clean, rule, ban, act, size, openHolds, age, advance } = await start(2)
  await act('updateFilter', { id: clean.id, graceDays: 2 })
  const fleet = await community.smartGroup('Fleet', [rule], { allowGrace: true })
  const wing = await community.smartGroup('Wing', [clean], { allowGrace: true })
  await age()
  await act('updateFilter', { id: home.id, config: { ids: [ENEMY.id], characters: 'main' } })
  for (const user of users.slice(0, 5)) await ban(user)
  const graces = await app.db.prisma.gracePeriod.findMany({ where: { groupId: Number(wing.id) } })
  expect([await size(fleet), graces.map(({ origin }) => origin)]).toEqual([10, Array(5).fill('admin')])

  await advance(2 * DAY)
  expect([await size(fleet), await size(wing), await openHolds()]).toEqual([5, 5, ['REMOVAL Fleet: 5']])
})

test('a forecast agrees, also about users who wait in a hold', async () => {
  const { admin, community, users, home, clean, ban, act, size, openHolds, openAccounts, age, wiki } =
    await start()
  const fleet = await community.smartGroup('Fleet', [home])
  await admin.mutate('setGroupPermissions', { groupId: fleet.id, permissions: [ACCESS] })
  await openAccounts(users)
  for (const user of users.slice(0, 5)) await ban(user)
  await age()
  await act('updateFilter', { id: home.id, config: { ids: [ENEMY.id], characters: 'main' } })

  const { forecast } = await admin.query(`{ forecast {
    updateSmartGroup(input: { id: ${fleet.id}, filterIds: [${home.id}, ${clean.id}] }) {
      counts { kind losing wouldBeHeld waitMinutes } } } }`)
  const effect = { losing: 5, wouldBeHeld: false, waitMinutes: 0 }
  expect(forecast.updateSmartGroup.counts).toEqual(
    ['GROUP', 'PERMISSION', 'SERVICE_ACCOUNT'].map((kind) => ({ kind, ...effect })),
  )
  await act('updateSmartGroup', { id: fleet.id, filterIds: [home.id, clean.id] })
  expect([await size(fleet), await openHolds()]).toEqual([5, ['REMOVAL Fleet: 5']])
  await expect.poll(() => wiki.members.size).toBe(5)
})
