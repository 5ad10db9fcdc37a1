import { expect, test } from 'vitest'
import { repairOrganizationGroups } from '../../server/groups/organizations/members.ts'
import { ACCESS } from '../brake/support.ts'
import { directory, logIn } from '../login/directory.ts'
import { AT } from '../support/community.ts'
import { startWithRules } from './support.ts'

const HOME_CORP = AT.home.corporation.id

test('members follow their main, affiliation, state and activity, and keep their account on the way', async () => {
  const server = await startWithRules()
  const { admin, app, community, groupsOf, named, news, act, wiki } = server
  const [ada, bo] = await community.users({ ada: ['home', 'miners'], bo: ['miners'] })
  await server.rule()
  await server.rule({ kind: 'ALLIANCE', prefix: '', nameSource: 'TICKER' })
  expect(await groupsOf(ada)).toEqual(['Corp Home Corp', 'HOME'])
  const [home, miners] = [await named('Corp Home Corp'), await named('Corp Miner Corp')]
  for (const { id } of [home, miners])
    await act('setGroupPermissions', { groupId: id, permissions: [ACCESS] })
  const diggers = await community.smartGroup('Diggers', [
    await community.filter('group', { ids: [miners.id] }),
  ])
  await server.openAccounts([ada, bo])

  await act('changeMainCharacter', { characterId: ada.characterIds[1] }, await server.as('ada'))
  expect(await groupsOf(ada)).toEqual(['Corp Miner Corp', 'Diggers', 'HOME'])
  await news([bo], 'home')
  expect([...wiki.members.keys()]).toEqual(['ada', 'bo'])
  expect(await community.members(diggers)).toEqual(['ada'])
  await news([bo], 'enemy')
  expect([await groupsOf(bo), [...wiki.members.keys()]]).toEqual([[], ['ada']])

  await act('setUserActive', { userId: ada.id, isActive: false })
  expect(await server.sizes()).toEqual({ 'Corp Home Corp': 0, 'Corp Miner Corp': 0, HOME: 0 })
  await act('setUserActive', { userId: ada.id, isActive: true })
  await act('updateGroup', { id: miners.id, stateIds: [server.blue.id] })
  expect(await groupsOf(ada)).toEqual(['HOME'])
  await admin.mutate('updateGroup', { id: miners.id, stateIds: [] })
  expect(await community.members(miners)).toEqual(['ada'])

  await app.db.prisma.character.update({
    where: { id: ada.characterIds[1] },
    data: { corporationId: HOME_CORP },
  })
  await repairOrganizationGroups(app)
  const { membershipChanges } = await admin.query(
    '{ membershipChanges(groupId: ' + home.id + ', first: 1) { nodes { cause reason } } }',
  )
  expect(membershipChanges.nodes).toEqual([
    { cause: 'organization', reason: 'The main character is in Home Corp.' },
  ])
})

test('a group follows renames by id, takes no name that is in use, and is shared while two rules name it alike', async () => {
  const server = await startWithRules({ brake: { users: 10 } })
  const { admin, community, named, rename, sizes, act } = server
  await community.users({ ada: ['home'], bo: ['miners'], cy: ['enemy'] })
  const staff = await community.group('Corp Miner-Corp', { permissions: ['users.manage'] })
  await admin.mutate('reserveGroupName', { name: 'Corp Bots', reason: '' })
  const first = await server.rule()
  const second = await server.rule({ stateIds: [server.member.id, server.blue.id] })
  const shared = { 'Corp Home Corp': 1, 'Corp Miner Corp (2)': 1, 'Corp Enemy Corp': 1 }
  expect([await sizes(), await community.members(staff)]).toEqual([shared, []])
  const [home, enemy] = [await named('Corp Home Corp'), await named('Corp Enemy Corp')]

  await act('updateOrganizationGroupRule', { id: second.id, prefix: 'All ' })
  expect(await named('All Enemy Corp')).toMatchObject({ id: enemy.id })
  expect(await sizes()).toEqual({
    'Corp Home Corp': 1,
    'Corp Miner Corp (2)': 1,
    'All Home Corp': 1,
    'All Miner Corp': 1,
    'All Enemy Corp': 1,
  })
  await act('updateOrganizationGroupRule', { id: second.id, prefix: 'Corp ' })
  expect(await sizes()).toEqual({ ...shared, 'All Home Corp': 0, 'All Miner Corp': 0 })
  await act('deleteOrganizationGroupRule', { id: second.id })

  await rename(HOME_CORP, 'Bots')
  expect(await named('Corp Bots (2)')).toMatchObject({ id: home.id })
  await act('updateOrganizationGroupRule', { id: first.id, prefix: '' })
  await rename(HOME_CORP, 'member')
  expect(await named('member (2)')).toMatchObject({ id: home.id })
  await admin.mutate('updateGroup', { id: home.id, name: 'Ours' })
  await rename(HOME_CORP, 'Kiln Works')
  expect(await named('Ours')).toMatchObject({ id: home.id })

  const { auditLog } = await admin.query(
    '{ auditLog(actions: ["updateOrganizationGroupRule"], first: 1) { nodes { changes { target { name } field after } } } }',
  )
  expect(auditLog.nodes[0].changes).toContainEqual({
    target: { name: '{corporation name}' },
    field: 'prefix',
    after: '',
  })
})

test('only rules decide the members, and only those with authority adopt a group or reach it otherwise', async () => {
  const staff = directory(
    'staff',
    { dee: { groups: ['Corp Home Corp'] } },
    { adoptsGroups: ['Corp Home Corp'] },
  )
  const server = await startWithRules({ plugins: [staff.plugin] })
  const { admin, community, member, act, sizes } = server
  const [ada, bo] = await community.users({ ada: ['home'], bo: ['enemy'] })
  await community.user('clerk', [], { permissions: ['groups.manage', 'states.manage', 'characters.manage'] })
  const clerk = await server.as('clerk')
  const open = { isInternal: false, isOpen: true, isPublic: true }
  const frozen = await community.group('Corp Home Corp', { ...open, members: [bo], permissions: [ACCESS] })
  const adopting = { kind: 'CORPORATION', stateIds: [member.id], adoptExistingGroups: true }
  expect(await clerk.refusal('createOrganizationGroupRule', adopting)).toBe('beyond_authority')
  const selection = 'adoptions { groupName organizationName } userCount'
  expect(await server.forecast('createOrganizationGroupRule', adopting, selection)).toEqual({
    adoptions: [{ groupName: 'Corp Home Corp', organizationName: 'Home Corp' }],
    userCount: 2,
  })
  const rule = await server.rule(adopting)
  expect(await community.members(frozen)).toEqual(['ada'])

  const groupId = frozen.id
  const binding = { ruleId: rule.id, organizationId: HOME_CORP, groupId }
  for (const [client, name, input, code] of [
    [admin, 'addGroupMember', { groupId, userId: bo.id }, 'organization_group'],
    [admin, 'removeGroupMember', { groupId, userId: ada.id }, 'organization_group'],
    [await server.as('bo'), 'joinGroup', { groupId }, 'organization_group'],
    [await server.as('ada'), 'leaveGroup', { groupId }, 'organization_group'],
    [admin, 'createSmartGroup', { groupId }, 'organization_group'],
    [
      admin,
      'bindOrganizationGroup',
      { ...binding, organizationId: AT.enemy.corporation.id },
      'organization_group',
    ],
    [admin, 'bindOrganizationGroup', { ...binding, organizationId: AT.home.alliance.id }, 'not_found'],
    [admin, 'deleteGroup', { id: groupId }, 'in_use'],
    [admin, 'updateOrganizationGroupRule', { id: rule.id, prefix: 'x'.repeat(51) }, 'too_long'],
    [admin, 'updateOrganizationGroupRule', { id: rule.id, stateIds: ['999'] }, 'not_found'],
    [clerk, 'deleteOrganizationGroupRule', { id: rule.id }, 'beyond_authority'],
    [clerk, 'unbindOrganizationGroup', { groupId }, 'beyond_authority'],
    [clerk, 'updateState', { id: member.id, allianceIds: [] }, 'beyond_authority'],
    [clerk, 'updateCharacter', { id: bo.characterIds[0], name: 'Bo' }, 'beyond_authority'],
  ] as const)
    expect([name, await client.refusal(name, input)]).toEqual([name, code])
  await logIn(server, 'dee')
  expect(await community.members(frozen)).toEqual(['ada'])

  await act('unbindOrganizationGroup', { groupId })
  expect([await community.members(frozen), await sizes()]).toEqual([['bo'], { 'Corp Home Corp (2)': 1 }])
  await act('bindOrganizationGroup', binding)
  expect(await sizes()).toEqual({ 'Corp Home Corp': 1, 'Corp Home Corp (2)': 0 })
  await server.age()
  await act('unbindOrganizationGroup', { groupId })
  expect([await community.members(frozen), await sizes()]).toEqual([['ada'], { 'Corp Home Corp (2)': 1 }])
})
