import { expect, test } from 'vitest'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { DAY } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { assignStates } from '../../server/states/assign.ts'
import { startEngine } from '../smart-groups/support.ts'
import { AT, ENEMY, HOME } from '../support/community.ts'

/** Five insiders, of whom four have defected by the latest news, which is more than the brake allows. */
async function startWithHeldStateChange() {
  const engine = await startEngine({ config: { brake: { users: 2 } } })
  const { app, community, smartGroup, waitForLiveUpdates } = engine
  await community.user('spy', ['enemy'])
  const state = await community.state('Insider', 500, { allianceIds: [HOME.id] })
  const users: any[] = []
  for (const name of ['a', 'b', 'c', 'd', 'e']) users.push(await community.user(name, ['home']))
  const club = await community.group('Club', { stateIds: [state.id], members: users })
  const fleet = await smartGroup('Fleet', [await community.filter('state', { ids: [state.id] })])

  const setAlliance = (some: any[], allianceId: string | null) =>
    app.db.prisma.character.updateMany({
      where: { id: { in: some.map(({ characterIds }) => characterIds[0]) } },
      data: { allianceId },
    })
  async function applyAllianceChange(some: any[], allianceId: string | null) {
    await setAlliance(some, allianceId)
    const userIds = some.map(({ id }) => Number(id))
    await app.change(OPERATOR, (change) => assignStates(change, userIds, 'automatic'))
    await waitForLiveUpdates()
  }
  await applyAllianceChange(users.slice(0, 4), ENEMY.id)
  const [{ id }] = await engine.holds()
  const insiders = () => app.db.prisma.user.count({ where: { stateId: Number(state.id) } })
  return { ...engine, users, state, club, fleet, id, setAlliance, applyAllianceChange, insiders }
}

test('a held move leaves users their state and its groups, until approval finds them still misplaced', async () => {
  const { app, admin, users, club, fleet, id, setAlliance, insiders, members, holds } =
    await startWithHeldStateChange()
  await sweep(app)
  expect([await insiders(), (await members(club)).length, (await members(fleet)).length]).toEqual([5, 5, 5])
  expect(await holds()).toMatchObject([{ state: { name: 'Insider' }, removals: { totalCount: 4 } }])
  expect(await app.db.prisma.notification.count({ where: { kind: 'removals_held' } })).toBe(1)

  await setAlliance(users.slice(0, 1), HOME.id)
  expect((await admin.mutate('approveHold', { id }, 'hold { removed }')).hold).toEqual({ removed: 3 })

  expect(await members(club)).toEqual(['a', 'e'])
  // The approval covers all that follows for the same people.
  expect([await members(fleet), await holds()]).toMatchObject([['a', 'e'], [{ status: 'APPROVED' }]])
})

test("an admin's edits of users and characters are never held, and an edit of a state is", async () => {
  const { admin, community, users, state, insiders, holds } = await startWithHeldStateChange()

  await community.state('Unrelated', 400)
  await admin.mutate('updateState', { id: state.id, name: 'Inner circle' })
  expect(await insiders()).toBe(5)

  await admin.mutate('updateCharacter', { id: users[4].characterIds[0], ...AT.enemy })
  await admin.mutate('setUserActive', { userId: users[0].id, isActive: false })
  expect(await insiders()).toBe(3)
  expect(await holds()).toMatchObject([{ status: 'OPEN', removals: { totalCount: 3 } }])

  const newcomer = await community.user('f', ['home'])
  await admin.mutate('updateState', { id: state.id, allianceIds: [] })
  expect(await insiders()).toBe(4)
  expect((await holds())[0].removals.nodes).toMatchObject([{ user: { username: newcomer.username } }])
})

test('deleting a state moves all its users, held or not', async () => {
  const { admin, community, holds } = await startEngine({ config: { brake: { users: 1 } } })
  const state = await community.state('Insider', 500, { allianceIds: [HOME.id] })
  for (const name of ['a', 'b', 'c']) await community.user(name, ['home'])
  await admin.mutate('updateState', { id: state.id, allianceIds: [ENEMY.id] })
  expect(await holds()).toMatchObject([{ removals: { totalCount: 3 } }])

  await admin.mutate('deleteState', { id: state.id })

  expect((await admin.query('{ user(username: "a") { state { name } } }')).user.state.name).toBe('Guest')
})

test('a rejected move is not asked about again, but a move to another state is a new question', async () => {
  const { app, admin, as, community, users, id, insiders, holds, applyAllianceChange, advance } =
    await startWithHeldStateChange()
  await community.user('max', [], { permissions: ['smart_groups.manage'] })
  expect(await (await as('max')).refusal('rejectHold', { id })).toBe('not_found')

  await admin.mutate('rejectHold', { id })
  await advance(DAY)
  const moves = await app.db.prisma.stateChange.count()
  await sweep(app)
  expect(await app.db.prisma.stateChange.count()).toBe(moves)
  expect(await holds()).toMatchObject([{ status: 'REJECTED' }])

  await app.db.prisma.state.create({
    data: { name: 'Banned', priority: 900, characterIds: users[0].characterIds },
  })
  await applyAllianceChange(users.slice(0, 4), ENEMY.id)
  expect(await insiders()).toBe(4)
})

test('any number may leave Guest at once', async () => {
  const { app, admin, users, id, setAlliance, insiders } = await startWithHeldStateChange()
  await admin.mutate('approveHold', { id })

  await setAlliance(users, HOME.id)
  await sweep(app)

  expect(await insiders()).toBe(5)
})
