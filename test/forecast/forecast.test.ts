import { upperFirst } from 'es-toolkit'
import { expect, test } from 'vitest'
import { ACCESS, startAlliance } from '../brake/support.ts'
import { directory } from '../login/directory.ts'
import { AT, ENEMY, HOME } from '../support/community.ts'

/** Twelve members get Wiki through an auto group, and have accounts. Their accounts admit them to another group. */
async function startWithChain(config?: object) {
  const alliance = await startAlliance(config)
  const { admin, community, member, crowd } = alliance
  const [users, allies] = [await crowd('u', 12), await crowd('ally', 2, ['enemy'])]
  const inState = await community.filter('state', { ids: [member.id] })
  const crew = await community.group('Crew', { permissions: [ACCESS] })
  await community.smartGroup(crew, [inState])
  const club = await community.group('Club', { stateIds: [member.id], members: users.slice(0, 2) })
  await alliance.openAccounts(users)
  await community.smartGroup('Editors', [await community.filter('service', { serviceId: 'wiki' })])
  await alliance.age()

  const ask = async (name: string, input: object, selection: string, args = '', client = admin) => {
    const query = `query ($input: ${upperFirst(name)}Input!) { forecast { ${name}(input: $input ${args}) { ${selection} } } }`
    return (await client.query(query, { input })).forecast[name]
  }
  /** The counts as texts such as "GROUP Crew -12 held". */
  async function forecast(name: string, input: object) {
    const { counts } = await ask(
      name,
      input,
      'counts { kind name gaining losing enteringGrace wouldBeHeld waitMinutes }',
    )
    return counts.map((each) =>
      [
        each.kind,
        each.name,
        each.gaining && `+${each.gaining}`,
        each.losing && `-${each.losing}`,
        each.enteringGrace && `grace ${each.enteringGrace}`,
        each.wouldBeHeld && 'held',
        each.waitMinutes && `waits ${each.waitMinutes}`,
      ]
        .filter(Boolean)
        .join(' '),
    )
  }
  return { ...alliance, users, allies, inState, crew, club, ask, forecast }
}

test('a forecast follows an edit of a state down to the accounts and back, and stores nothing', async () => {
  const { app, member, wiki, forecast } = await startWithChain()
  const read = () =>
    app.db.tuples(
      'SELECT (SELECT max(id) FROM events), (SELECT count(*) FROM holds), (SELECT count(*) FROM memberships), (SELECT count(*) FROM notifications), (SELECT json_agg(s) FROM states s)',
    )
  const before = await read()
  wiki.drain()

  expect(await forecast('updateState', { id: member.id, allianceIds: [] })).toEqual([
    'STATE Guest +12',
    'STATE Member -12 held',
    'GROUP Club -2',
    'GROUP Crew -12',
    'GROUP Editors -12',
    'PERMISSION services.wiki.access -12',
    'SERVICE_ACCOUNT Wiki -12',
  ])
  expect([await read(), wiki.calls]).toEqual([before, []])
})

test('edits of permissions, limits and rules, deletions and acts on one user each have a forecast', async () => {
  const { blue, member, users, crew, club, inState, forecast } = await startWithChain()
  const lossOfWiki = [
    'GROUP Editors -12 held',
    'PERMISSION services.wiki.access -12',
    'SERVICE_ACCOUNT Wiki -12 held waits 5',
  ]

  expect(await forecast('setGroupPermissions', { groupId: crew.id, permissions: [] })).toEqual(lossOfWiki)
  expect(await forecast('deleteGroup', { id: crew.id })).toEqual(['GROUP Crew -12', ...lossOfWiki])
  expect(await forecast('updateGroup', { id: club.id, stateIds: [blue.id] })).toEqual(['GROUP Club -2'])
  expect(await forecast('updateGroup', { id: club.id, description: 'New' })).toEqual([])
  expect(await forecast('deleteState', { id: blue.id })).toEqual(['STATE Blue -2', 'STATE Guest +2'])
  expect(await forecast('setStatePermissions', { stateId: member.id, permissions: ['users.view'] })).toEqual([
    'PERMISSION users.view +12 held',
  ])
  expect(await forecast('setStatePermissions', { stateId: blue.id, permissions: [ACCESS] })).toEqual([
    'PERMISSION services.wiki.access +2',
    'SERVICE_ACCOUNT Wiki +2',
  ])
  expect(
    await forecast('saveRules', {
      smartGroup: { groupId: crew.id, allowGrace: true },
      filters: [{ id: inState.id, config: { ids: [blue.id] } }],
    }),
  ).toEqual(['GROUP Crew +2 grace 12', 'PERMISSION services.wiki.access +2', 'SERVICE_ACCOUNT Wiki +2'])
  expect(await forecast('updateCharacter', { id: users[5].characterIds[0], ...AT.miners })).toEqual([])
  expect(await forecast('deleteUser', { userId: users[5].id })).toEqual([
    'LOGIN Login -1',
    'STATE Member -1',
    'GROUP Crew -1',
    'GROUP Editors -1',
    'PERMISSION services.wiki.access -1',
    'SERVICE_ACCOUNT Wiki -1',
  ])
})

test('"Run now" and the approval of a hold have a forecast, and a move that is held already is no effect of an edit', async () => {
  const { app, member, blue, allies, crew, inState, forecast, act, newestHold } = await startWithChain()
  await app.db.prisma.membership.create({ data: { groupId: Number(crew.id), userId: Number(allies[0].id) } })
  expect(await forecast('runSmartGroup', { id: crew.id })).toEqual([
    'GROUP Crew -1',
    'PERMISSION services.wiki.access -1',
  ])

  await act('updateFilter', { id: inState.id, config: { ids: [blue.id] } })
  expect(await forecast('updateFilter', { id: inState.id, name: 'Renamed' })).toEqual([])
  expect(await forecast('updateState', { id: member.id, name: 'Renamed' })).toEqual([])
  expect(await forecast('approveHold', { id: (await newestHold()).id })).toEqual([
    'GROUP Crew -12',
    'GROUP Editors -12',
    'PERMISSION services.wiki.access -12',
    'SERVICE_ACCOUNT Wiki -12',
  ])
})

test("a backend's sync has a forecast", async () => {
  const staff = directory('staff', { ada: { groups: ['Ops'] }, bob: { groups: ['Ops'] }, cy: {}, dee: {} })
  const { admin, community, forecast, act, openAccounts } = await startWithChain({ plugins: [staff.plugin] })
  const people: any[] = []
  for (const username of Object.keys(staff.people)) {
    people.push(
      (await admin.mutate('populateUser', { backend: 'staff', username }, 'user { id username }')).user,
    )
  }
  const { group } = await admin.query('{ group(name: "Ops") { id } }')
  await act('setGroupPermissions', { groupId: group.id, permissions: [ACCESS] })
  await openAccounts([people[0]])

  Object.assign(staff.people, { ada: { groups: ['New'] }, bob: { groups: ['Ops'], isSuperuser: true } })
  expect(await forecast('syncBackend', { backend: 'staff' })).toEqual([
    'GROUP New +1',
    'GROUP Ops -1',
    'SUPERUSER Superuser +1',
    'PERMISSION services.wiki.access -1',
    'SERVICE_ACCOUNT Wiki -1',
  ])
  expect(await community.members(group)).toEqual(['ada', 'bob'])
})

test('a forecast lists who is affected, page by page, and is refused as the mutation would be', async () => {
  const { as, community, member, blue, crew, inState, ask } = await startWithChain()
  const edit = { id: inState.id, config: { ids: [blue.id] } }
  const selection =
    'userCount changes { totalCount nodes { user { username } name effect reason } pageInfo { endCursor } }'
  const first = await ask('updateFilter', edit, selection, `first: 11, kind: GROUP, targetId: ${crew.id}`)
  const second = await ask(
    'updateFilter',
    edit,
    selection,
    `first: 2, kind: GROUP, targetId: ${crew.id}, after: "${first.changes.pageInfo.endCursor}"`,
  )
  expect([first.userCount, first.changes.totalCount]).toEqual([14, 14])
  expect(second.changes.nodes).toEqual([
    {
      user: { username: 'u12' },
      name: 'Crew',
      effect: 'LOSE',
      reason: expect.stringContaining('Fails: state'),
    },
    { user: { username: 'ally1' }, name: 'Crew', effect: 'GAIN', reason: 'Passes the filters.' },
  ])

  await community.user('max', [], { permissions: ['states.manage'] })
  const refused = await ask(
    'updateState',
    { id: member.id, allianceIds: [] },
    'errors { code } userCount',
    '',
    await as('max'),
  )
  expect(refused).toEqual({ errors: [{ code: 'beyond_authority' }], userCount: null })
})

test('a forecast includes the moves that an edit would release from a hold', async () => {
  const { community, users, crew, forecast, act, mainIn } = await startWithChain()
  await act('setGroupPermissions', { groupId: crew.id, permissions: [] })
  const most = await community.group('Most', { members: users.slice(3) })
  expect(await forecast('setGroupPermissions', { groupId: most.id, permissions: [ACCESS] })).toEqual([
    'GROUP Editors -3',
    'PERMISSION services.wiki.access +9',
    'SERVICE_ACCOUNT Wiki +9 -3 waits 5',
  ])
  expect(await forecast('setUserActive', { userId: users[0].id, isActive: false })).toContain(
    'SERVICE_ACCOUNT Wiki -1',
  )

  const filter = await mainIn('alliance', ['99000009'])
  await community.smartGroup(await community.group('Admins', { permissions: ['users.view'] }), [filter])
  const admit = (ids: string[]) => ({ id: filter.id, config: { ids, characters: 'main' } })
  await act('updateFilter', admit([HOME.id, ENEMY.id]))
  expect(await forecast('updateFilter', admit([ENEMY.id]))).toEqual([
    'GROUP Admins +2',
    'PERMISSION users.view +2',
  ])
})
