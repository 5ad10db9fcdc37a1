import { expect, test } from 'vitest'
import { HOUR } from '../../server/platform/time.ts'
import { startServer } from '../support/server.ts'
import { createBadges } from './badges.ts'
import { ACCESS, startAlliance } from './support.ts'

async function start(config = {}) {
  const badges = createBadges()
  const alliance = await startAlliance({ brake: { users: 3 }, plugins: [badges.plugin], ...config })
  const { app, admin, community, crowd, idle, age } = alliance
  const context = app.plugins.contextOf(badges.plugin)
  const users = await crowd('u', 12)
  const ids: string[] = users.map(({ id }) => id)
  await context.sql`INSERT INTO badges SELECT unnest(${ids}::text[])`
  const fleet = await community.smartGroup('Fleet', [await community.filter('acme.has', {})])
  await admin.mutate('setGroupPermissions', { groupId: fleet.id, permissions: [ACCESS] })
  await age()
  /** Says that exactly these users' badges are withdrawn. */
  async function withdraw(userIds: string[]) {
    await context.sql`UPDATE badges SET is_withdrawn = user_id = ANY(${userIds})`
    await context.applyLosses(badges.loss)
    await idle()
  }
  return { ...alliance, ...badges, context, users, ids, fleet, withdraw }
}

test('a few losses are made, many are held with one alert, and the hold lapses or is released', async () => {
  const { admin, context, ids, fleet, withdraw, size, openHolds, newestHold, noticesOf, advance } =
    await start()
  await context.sql`INSERT INTO badges VALUES ('99999'), ('nobody')`
  await withdraw([ids[0]!, ids[1]!, '99999', 'nobody'])
  expect([await size(fleet), await openHolds()]).toEqual([10, []])

  await withdraw(ids.slice(2, 4))
  await withdraw(ids.slice(2, 9))
  expect([await size(fleet), await openHolds()]).toEqual([10, ['REMOVAL badges: 7']])
  expect(await noticesOf('root', 'removals_held')).toEqual(['Losses of badges are held'])
  const { holds } = await admin.query(
    '{ holds { nodes { lossId memberCount entries(first: 1) { nodes { reason } } } } }',
  )
  expect(holds.nodes).toEqual([
    { lossId: 'acme.badges', memberCount: 14, entries: { nodes: [{ reason: 'Withdrawn' }] } },
  ])

  await withdraw([])
  expect([await size(fleet), (await newestHold()).status]).toEqual([10, 'LAPSED'])

  await advance(HOUR)
  await withdraw(ids.slice(2, 9))
  await withdraw(ids.slice(2, 4))
  expect([await size(fleet), await openHolds()]).toEqual([8, []])
})

test.each([500, 2])(
  'an approval is forecast, and what follows is not held again, with %i users in a change',
  async (usersPerChange) => {
    const { admin, users, ids, fleet, withdraw, act, size, openHolds, newestHold, openAccounts, age, wiki } =
      await start({ usersPerChange })
    await openAccounts(users)
    await age()
    await withdraw(ids.slice(0, 10))
    const { id } = await newestHold()

    const { forecast } = await admin.query(
      `{ forecast { approveHold(input: { id: ${id} }) { counts { kind losing wouldBeHeld } } } }`,
    )
    expect(forecast.approveHold.counts).toEqual(
      ['GROUP', 'PERMISSION', 'SERVICE_ACCOUNT'].map((kind) => ({ kind, losing: 10, wouldBeHeld: false })),
    )
    expect([await size(fleet), await openHolds()]).toEqual([12, ['REMOVAL badges: 10']])

    await act('approveHold', { id, userIds: ids.slice(0, 7) })
    await withdraw(ids.slice(0, 10))
    expect([await size(fleet), await openHolds()]).toEqual([5, ['REMOVAL badges: 3']])
    await act('approveHold', { id })
    expect([await size(fleet), await openHolds(), (await newestHold()).status]).toEqual([2, [], 'APPROVED'])
    await expect.poll(() => wiki.members.size).toBe(2)
  },
)

test('only a superuser decides, and a rejection lasts until the loss has stopped being due', async () => {
  const { community, as, ids, fleet, withdraw, act, size, openHolds, newestHold } = await start()
  await community.user('keeper', [], { permissions: ['users.manage'] })
  await community.user('ruler', [], { permissions: ['smart_groups.manage'] })
  const [keeper, ruler] = [await as('keeper'), await as('ruler')]
  await withdraw(ids.slice(0, 6))
  const { id } = await newestHold()
  const count = async (client: any) => (await client.query('{ holds { totalCount } }')).holds.totalCount
  expect([await count(keeper), await count(ruler)]).toEqual([1, 0])
  for (const name of ['approveHold', 'rejectHold'])
    expect([await keeper.refusal(name, { id }), await ruler.refusal(name, { id })]).toEqual([
      'beyond_authority',
      'not_found',
    ])

  await act('rejectHold', { id })
  await withdraw(ids.slice(0, 6))
  expect([await size(fleet), await openHolds()]).toEqual([12, []])
  await withdraw(ids.slice(1, 6))
  await withdraw(ids.slice(0, 6))
  expect(await size(fleet)).toBe(11)
  await act('approveHold', { id })
  expect([await size(fleet), await openHolds()]).toEqual([6, []])
})

test('a plugin that fails changes nothing, and an approval waits for a plugin that is not installed', async () => {
  const {
    admin,
    databaseUrl,
    clock,
    context,
    faults,
    loss,
    ids,
    fleet,
    withdraw,
    idle,
    size,
    openHolds,
    newestHold,
  } = await start()
  faults.count = true
  await expect(withdraw(ids)).rejects.toThrow('must return a whole number')
  Object.assign(faults, { count: false, apply: true })
  await expect(withdraw(ids.slice(0, 1))).rejects.toThrow('It is broken')
  await withdraw(ids.slice(0, 6))
  const { id } = await newestHold()
  expect(await admin.refusal('approveHold', { id })).toBe('plugin_failed')
  expect([(await context.sql`TABLE badges`).length, await openHolds()]).toEqual([12, ['REMOVAL badges: 6']])

  const without = await startServer({ databaseUrl, clock, config: { role: 'api' } })
  const { hold } = await without.admin.mutate(
    'approveHold',
    { id, userIds: [ids[0]] },
    'hold { name waitingCount }',
  )
  expect([hold, await size(fleet)]).toEqual([{ name: 'acme.badges', waitingCount: 5 }, 12])
  await without.stop()

  // This approval finds that its users are no longer due, and so releases the other two, for whom the plugin fails.
  await context.sql`UPDATE badges SET is_withdrawn = false WHERE user_id = ANY(${ids.slice(1, 4)})`
  await admin.mutate('approveHold', { id, userIds: ids.slice(1, 4) })
  await idle()
  expect([await size(fleet), await openHolds()]).toEqual([12, []])
  faults.apply = false
  await context.applyLosses(loss)
  await idle()
  expect(await size(fleet)).toBe(9)
})

test('listInUse gives the parsed settings of the filters that smart groups use', async () => {
  const { community, context, filter } = await start()
  const [blue] = [
    await community.filter('acme.has', { colour: 'blue' }),
    await community.filter('acme.has', { colour: 'unused' }),
  ]
  const expression = await community.filter('expression', { operator: 'any', terms: [blue.id, blue.id] })
  await community.smartGroup('Off', [expression], { isEnabled: false })
  const colours = (await context.filters.listInUse(filter)).map(({ colour }) => colour)
  expect(colours.toSorted()).toEqual(['blue', 'red'])
})
