import { describe, expect, test } from 'vitest'
import { repairOrganizationGroups } from '../../server/groups/organizations/members.ts'
import { AT, HOME } from '../support/community.ts'
import { startWithRules } from './support.ts'

const FULL = { 'Corp Home Corp': 4, 'Corp Miner Corp': 4 }
const EMPTY = { 'Corp Home Corp': 0, 'Corp Miner Corp': 0 }

describe('with two users in a change', () => {
  async function start() {
    const server = await startWithRules({ usersPerChange: 2 })
    const homes = await server.crowd('home', 4, ['home', 'miners'])
    const miners = await server.crowd('miner', 4, ['miners'])
    const input = { kind: 'CORPORATION', stateIds: [server.member.id] }
    const { counts } = await server.forecast('createOrganizationGroupRule', input, 'counts { name gaining }')
    expect(Object.fromEntries(counts.map(({ name, gaining }) => [name, gaining]))).toEqual(FULL)
    const { id } = await server.rule()
    await server.age()
    const decide = async (name: string, fields = {}) =>
      server.act(name, { id: (await server.newestHold()).id, ...fields })
    return { ...server, homes, miners, id, decide }
  }

  test('a slip in a rule gives one hold, which shelters no direct act and can be corrected or decided', async () => {
    const server = await start()
    const { act, app, id, sizes, openHolds, homes, miners, groupsOf } = server
    expect((await server.forecast('deleteOrganizationGroupRule', { id })).counts).toEqual(
      Object.keys(FULL).map((name) => ({ name, gaining: 0, losing: 4, wouldBeHeld: true })),
    )
    await act('updateOrganizationGroupRule', { id, stateIds: [] })
    expect([await openHolds(), await sizes()]).toEqual([['REMOVAL Organization groups: 8'], FULL])
    await act('updateOrganizationGroupRule', { id, stateIds: [server.member.id] })
    expect([await openHolds(), await sizes()]).toEqual([[], FULL])

    await act('deleteOrganizationGroupRule', { id })
    await act('createCharacter', { id: '91000001', name: 'Alt', ...AT.enemy, ownerId: homes[0].id })
    await act('setMainCharacter', { userId: homes[1].id, characterId: homes[1].characterIds[1] })
    await act('setUserActive', { userId: homes[2].id, isActive: false })
    await act('deleteUser', { userId: homes[3].id })
    expect([await openHolds(), await groupsOf(homes[0])]).toEqual([
      ['REMOVAL Organization groups: 5'],
      ['Corp Home Corp'],
    ])

    await server.decide('rejectHold', { userIds: [miners[0].id] })
    await server.decide('approveHold')
    await repairOrganizationGroups(app)
    expect([await openHolds(), await sizes()]).toEqual([[], { ...EMPTY, 'Corp Miner Corp': 1 }])
    await server.news([miners[0]], 'enemy')
    expect(await sizes()).toEqual(EMPTY)

    await server.rule()
    expect(await sizes()).toEqual({ 'Corp Home Corp': 1, 'Corp Miner Corp': 4 })
  })

  test('a held move between states keeps the groups as they are, and its approval needs no second one', async () => {
    const server = await start()
    const { act, app, sizes, openHolds, homes, miners, groupsOf } = server
    await server.news([...homes, ...miners], 'enemy')
    await repairOrganizationGroups(app)
    expect([await openHolds(), await sizes()]).toEqual([['REMOVAL Member: 8'], FULL])
    await server.news(homes, 'home')
    await server.decide('approveHold')
    expect([await openHolds(), await sizes()]).toEqual([[], { ...FULL, 'Corp Miner Corp': 0 }])

    await act('updateState', { id: server.member.id, allianceIds: [] })
    await act('changeMainCharacter', { characterId: homes[0].characterIds[1] }, await server.as('home1'))
    expect([await openHolds(), await groupsOf(homes[0])]).toEqual([
      ['REMOVAL Member: 4'],
      ['Corp Miner Corp'],
    ])
  })

  test('an edit of a state that is small for the state is weighed whole, and a hold that shrinks is released', async () => {
    const server = await start()
    const { act, sizes, openHolds, member } = server
    const others = await server.crowd('other', 20, ['militia'])
    const corporationIds = [AT.militia.corporation.id, AT.home.corporation.id]
    await act('updateState', { id: member.id, corporationIds })
    await server.age()
    await act('updateState', { id: member.id, allianceIds: [] })
    expect(await openHolds()).toEqual(['REMOVAL Organization groups: 4'])
    const characterIds = server.miners.slice(0, 2).map((user) => user.characterIds[0])
    await act('updateState', {
      id: member.id,
      characterIds: [...characterIds, ...others.map((user) => user.characterIds[0])],
    })
    expect([await openHolds(), await sizes()]).toEqual([
      [],
      { ...FULL, 'Corp Miner Corp': 2, 'Corp Militia Corp': 20 },
    ])
  })

  test('admin rights wait for approval, and the other groups do not', async () => {
    const server = await start()
    const { act, sizes, openHolds, community } = server
    const admins = await community.group('Admins', { permissions: ['users.manage'] })
    const rule = await server.rule({ kind: 'ALLIANCE', stateIds: [] })
    await act('bindOrganizationGroup', { ruleId: rule.id, organizationId: HOME.id, groupId: admins.id })
    await act('updateOrganizationGroupRule', { id: rule.id, stateIds: [server.member.id] })
    await server.rule({ prefix: 'Also ' })
    expect(await openHolds()).toEqual(['ADDITION Organization groups: 8'])
    expect(await sizes()).toMatchObject({ Admins: 0, 'Also Home Corp': 4 })
    await server.decide('approveHold')
    expect([await openHolds(), (await sizes()).Admins]).toEqual([[], 8])
  })
})
