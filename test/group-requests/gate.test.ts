import { expect, test } from 'vitest'
import { AT, HOME } from '../support/community.ts'
import { createRequest, join, leave, ON_OFFER, startCommunity } from './support.ts'

test('an open smart group cannot be joined if it is internal or limited to another state', async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada', ['home'])
  const filters = [await muster.filter('alliance', { ids: [HOME.id] })]
  const stateIds = [(await muster.state('Elite', 500)).id]
  const open = (name: string, flags: object) =>
    muster.createRequestGroup(name, filters, { isOpen: true, ...flags })

  expect(await join(ada, await open('Internal', { isInternal: true }))).toBe('not_found')
  expect(await join(ada, await open('Limited', { stateIds }))).toBe('state_not_allowed')
  expect(await join(ada, await open('Free', {}))).toBeUndefined()
  expect((await ada.api.query('{ me { groups { name } } }')).me.groups).toEqual([{ name: 'Free' }])
})

test('filters gate a request and its approval, with one error for each that is not passed', async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada', ['enemy'])
  const group = await muster.createRequestGroup('Fleet', [
    await muster.filter('alliance', { ids: [HOME.id] }, { name: 'At home' }),
    await muster.filter('test.scripted', {}, { name: 'Vetted' }),
  ])
  expect(await join(await muster.person('mainless'), group)).toBe('main_required')

  muster.script.answer = async () => null
  expect((await ada.api.attempt('joinGroup', { groupId: group.id })).errors).toMatchObject([
    { code: 'filter_failed', message: expect.stringContaining('At home') },
    { code: 'filter_unknown', message: 'Cannot be checked right now: Vetted (Secret)' },
  ])
  await muster.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.home })
  expect(await join(ada, group)).toBe('filter_unknown')

  muster.script.answer = async () => true
  const request = await createRequest(ada, group)
  muster.script.answer = async () => false
  expect((await muster.admin.attempt('approveGroupRequest', request)).errors).toMatchObject([
    { code: 'filter_failed', message: 'Fails: Vetted (Secret)' },
  ])
  muster.script.answer = async () => true
  await muster.admin.mutate('approveGroupRequest', request)
  const history = await ada.api.query('{ membershipChanges { nodes { cause filterResults { outcome } } } }')
  expect(history.membershipChanges.nodes).toEqual([
    { cause: 'request', filterResults: [{ outcome: 'PASS' }, { outcome: 'PASS' }] },
  ])
})

test('a result that is outdated while the filters run admits nobody', async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada', ['home'])
  const filters = [
    await muster.filter('alliance', { ids: [HOME.id] }),
    await muster.filter('test.scripted', {}),
  ]
  const group = await muster.createRequestGroup('Fleet', filters, { isOpen: true }, { checkOnlyOnJoin: true })
  muster.script.answer = async () => {
    muster.script.answer = async () => true
    await muster.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })
    return true
  }

  expect(await join(ada, group)).toBe('filter_failed')
  expect(await muster.members(group)).toEqual([])
})

test('an auto group and one that is switched off take no requests, and edits by hand obey the filters', async () => {
  const muster = await startCommunity()
  const { admin } = muster
  const ada = await muster.person('ada', ['home'])
  const bo = await muster.person('bo', ['enemy'])
  const filters = [await muster.filter('alliance', { ids: [HOME.id] }, { name: 'At home' })]
  const auto = await muster.smartGroup(await muster.group('Auto', { ...ON_OFFER, isOpen: true }), filters)
  const off = await muster.createRequestGroup('Off', filters, { isOpen: true }, { isEnabled: false })
  await muster.run(auto)

  expect([await join(bo, auto), await leave(ada, auto)]).toEqual(['auto_group', 'auto_group'])
  expect(await join(ada, off)).toBe('smart_group_disabled')
  expect(await admin.refusal('addGroupMember', { groupId: auto.id, userId: bo.id })).toBe('filter_failed')
  expect(await admin.refusal('addGroupMember', { groupId: off.id, userId: bo.id })).toBeUndefined()
  expect(await admin.refusal('removeGroupMember', { groupId: auto.id, userId: ada.id })).toBe('auto_group')
  await admin.mutate('updateSmartGroup', { id: auto.id, isAuto: false })
  expect(await admin.refusal('removeGroupMember', { groupId: auto.id, userId: ada.id })).toBeUndefined()

  const { api } = await muster.person('meg', [], { permissions: ['groups.manage'] })
  const refusal = async () =>
    (await api.attempt('addGroupMember', { groupId: auto.id, userId: bo.id })).errors[0].message
  expect(await refusal()).toBe('Fails: At home')
  await admin.mutate('updateGroup', { id: auto.id, isInternal: true })
  expect(await refusal()).toBe('bo does not meet the requirements of Auto.')
})

test('a member sees how they stand with each group, but not the rules of an internal one', async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada', ['home'])
  const scriptedFilter = await muster.filter('test.scripted', {}, { name: 'Vetted' })
  const away = await muster.filter('alliance', { ids: [HOME.id], negate: true }, { name: 'Away' })
  const request = await createRequest(ada, await muster.createRequestGroup('Asked', [scriptedFilter]))
  await muster.createRequestGroup('Barred', [scriptedFilter, away])
  await muster.createRequestGroup('Free', [scriptedFilter])
  const secret = await muster.createRequestGroup('Secret', [scriptedFilter], { isInternal: true })
  await muster.admin.mutate('addGroupMember', { groupId: secret.id, userId: ada.id })

  const { groups } = await ada.api.query(`{ groups { nodes { myStanding {
    isMember canJoin canLeave request { id } obstacles { code } requirements { filterName outcome message }
  } } } }`)
  const passed = { filterName: 'Vetted', outcome: 'PASS', message: 'Secret' }
  expect(groups.nodes.map(({ myStanding }) => myStanding)).toMatchObject([
    { canJoin: false, request, obstacles: [] },
    { canJoin: false, obstacles: [{ code: 'filter_failed' }], requirements: [passed, { outcome: 'FAIL' }] },
    { canJoin: true, canLeave: false, request: null, requirements: [passed] },
    { isMember: true, canLeave: false, obstacles: [{ code: 'internal_group' }], requirements: null },
  ])
})
