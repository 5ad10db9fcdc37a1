// Every way in which a request, a grace period, a hold, a state or a service changes reaches the right subscribers.
import { ServiceError } from '@muster-auth/sdk'
import { getNamedType, isLeafType, isRequiredArgument } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { ACCESS, startWithWiki, waitUntilSynced } from '../services/support.ts'
import { startEngine } from '../smart-groups/support.ts'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'

const toWords = (value: any): string[] =>
  value !== null && typeof value === 'object'
    ? Object.values(value).flatMap(toWords)
    : value === ''
      ? []
      : [String(value)]

/** Waits for as many events as there are lines, and compares the values of each event with its line. */
async function expectLines(stream: Awaited<ReturnType<typeof subscribe>>, ...lines: string[]) {
  expect((await stream.take(lines.length)).map((event) => toWords(event).join(' '))).toEqual(lines)
  expect(stream.errors).toEqual([])
}

test('a request is reported however it ends, to its user, its leaders and admins', async () => {
  const server = await startServer()
  const { admin, as, app } = server
  const make = createCommunityBuilder(server)
  const [ada, bo, lea] = await make.users({ ada: [], bo: [], lea: [] })
  const offered = { isInternal: false, isPublic: true, leaderIds: [lea.id] }
  const [fleet, scouts] = [await make.group('Fleet', offered), await make.group('Scouts', offered)]
  const clients = { ada: await as('ada'), bo: await as('bo'), lea: await as('lea') }
  async function ask(name: string, { id: groupId }, mutation = 'joinGroup') {
    const { group } = await clients[name].mutate(
      mutation,
      { groupId },
      'group { myStanding { request { id } } }',
    )
    return group.myStanding.request
  }
  const field = 'groupRequestChanged { action kind user { id } group { name } decidedBy reason }'
  const { eventCursor: after } = await admin.query('{ eventCursor }')
  const leader = await subscribe(clients.lea, field)
  // Release 0.1.0 stored this event.
  await app.db.prisma.event.create({
    data: {
      type: 'group_request_made',
      userId: Number(ada.id),
      data: { groupId: fleet.id, kind: 'join' },
      actorName: 'ada',
      createdAt: app.now(),
    },
  })

  await clients.bo.mutate('withdrawGroupRequest', await ask('bo', fleet))
  await clients.lea.mutate('rejectGroupRequest', { ...(await ask('ada', fleet)), reason: 'Later.' })
  await clients.lea.mutate('approveGroupRequest', await ask('ada', fleet))
  await ask('ada', fleet, 'leaveGroup')
  await admin.mutate('removeGroupMember', { groupId: fleet.id, userId: ada.id })
  await ask('bo', fleet)
  await admin.mutate('deleteUser', { userId: bo.id })
  const inFleet = [
    `MADE JOIN ${bo.id} Fleet null`,
    `WITHDRAWN JOIN ${bo.id} Fleet null`,
    `MADE JOIN ${ada.id} Fleet null`,
    `REJECTED JOIN ${ada.id} Fleet lea Later.`,
    `MADE JOIN ${ada.id} Fleet null`,
    `APPROVED JOIN ${ada.id} Fleet lea`,
    `MADE LEAVE ${ada.id} Fleet null`,
    `LAPSED LEAVE ${ada.id} Fleet null`,
    `MADE JOIN ${bo.id} Fleet null`,
    `LAPSED JOIN ${bo.id} Fleet null`,
  ]
  await expectLines(leader, ...inFleet)

  await ask('ada', scouts)
  const inScouts = [`MADE JOIN ${ada.id} Scouts null`, `LAPSED JOIN ${ada.id} Scouts null`]
  await leader.take(inFleet.length + 1)
  await admin.mutate('deleteGroup', { id: scouts.id })
  await expectLines(await subscribe(admin, field, { after, groupId: scouts.id }), ...inScouts)
  await expectLines(await subscribe(clients.ada, field, { after }), ...inFleet.slice(2, 8), ...inScouts)

  // The deletion of a group does not end its leader's stream, and the loss of a group that still exists does.
  await ask('ada', fleet)
  await expectLines(leader, ...inFleet, inScouts[0]!, `MADE JOIN ${ada.id} Fleet null`)
  await admin.mutate('updateGroup', { id: fleet.id, leaderIds: [] })
  expect(await leader.end()).toEqual(['forbidden'])
})

test('every field of a deleted user and of a deleted group can be streamed, and a stream can be narrowed', async () => {
  const server = await startServer()
  const { admin } = server
  const make = createCommunityBuilder(server)
  const ada = await make.user('ada', ['home'])
  const { eventCursor: after } = await admin.query('{ eventCursor }')
  await make.group('Other', { members: [ada] })
  const fleet = await make.group('Fleet', { members: [ada] })
  await admin.mutate('deleteUser', { userId: ada.id })
  await admin.mutate('deleteGroup', { id: fleet.id })

  const schema = createSchema()
  const selectAll = (name: string) =>
    Object.values<any>((schema.getType(name) as any).getFields())
      .filter(({ args }) => !args.some(isRequiredArgument))
      .map((field) => `${field.name} ${isLeafType(getNamedType(field.type)) ? '' : '{ __typename }'}`)
      .join(' ')
  const field = `membershipChanged { joined user { ${selectAll('User')} state { name } } group { ${selectAll('Group')} } }`
  const stream = await subscribe(admin, field, { after, groupId: fleet.id })

  await expect.poll(() => stream.events.length + stream.errors.length).toBeGreaterThanOrEqual(2)
  expect(stream.errors).toEqual([])
  const gone = {
    user: { state: { name: 'Guest' }, mainCharacter: null, groups: [] },
    group: { name: 'Fleet', leaders: [] },
  }
  expect(stream.events).toMatchObject([
    { joined: true, ...gone },
    { joined: false, ...gone },
  ])
})

test('a grace period is reported however it ends, and a secret one only to auditors', async () => {
  const { admin, as, community, gate, smartGroup, advance } = await startEngine()
  const [ada, bo, cy, dee, eve] = await community.users({ ada: [], bo: [], cy: [], dee: [], eve: [] })
  const [dues, spy, spare] = [await gate('Dues'), await gate('Spy'), await gate('Spare')]
  const fleet = await smartGroup('Fleet', [dues, spare], { allowGrace: true })
  const vault = await smartGroup(await community.group('Vault'), [spy], {
    allowGrace: true,
    notifyOnGrace: false,
  })
  const field = 'gracePeriodChanged { action user { id } group { name } filterName }'
  const { eventCursor: after } = await admin.query('{ eventCursor }')

  await spy.failUsers([ada])
  await admin.mutate('deleteGroup', { id: vault.id })
  await dues.failUsers([ada, bo, cy])
  await dues.passUsers([ada])
  await admin.mutate('deleteUser', { userId: bo.id })
  await advance(6 * DAY)
  await dues.failUsers([dee])
  await spare.failUsers([eve])
  await admin.mutate('updateSmartGroup', { id: fleet.id, filterIds: [spare.id] })
  await admin.mutate('deleteSmartGroup', { id: fleet.id })

  const adas = [`STARTED ${ada.id} Fleet Dues`, `CANCELLED ${ada.id} Fleet Dues`]
  await expectLines(await subscribe(await as('ada'), field, { after }), ...adas)
  await expectLines(
    await subscribe(admin, field, { after }),
    `STARTED ${ada.id} Vault Spy`,
    `LEFT ${ada.id} Vault Spy`,
    adas[0]!,
    `STARTED ${bo.id} Fleet Dues`,
    `STARTED ${cy.id} Fleet Dues`,
    adas[1]!,
    `LEFT ${bo.id} Fleet Dues`,
    `EXPIRED ${cy.id} Fleet Dues`,
    `STARTED ${dee.id} Fleet Dues`,
    `STARTED ${eve.id} Fleet Spare`,
    `CANCELLED ${dee.id} Fleet Dues`,
    `CANCELLED ${eve.id} Fleet Spare`,
  )
})

test('a hold is reported once for each change, to those who may review it', async () => {
  const { admin, as, community, gate, smartGroup, holds } = await startEngine({
    config: { brake: { users: 0, percent: 0 } },
  })
  const [ada, bo, cy, lea] = await community.users({ ada: [], bo: [], cy: [], lea: [] })
  await community.user('clerk', [], { permissions: ['states.manage', 'groups.manage'] })
  const dues = await gate('Dues', { graceDays: 0 })
  const fleet = await smartGroup(await community.group('Fleet', { leaderIds: [lea.id] }), [dues])
  const field = 'holdChanged { action status }'
  const [leader, clerk] = [await subscribe(await as('lea'), field), await subscribe(await as('clerk'), field)]
  const all = await subscribe(admin, field, { groupId: fleet.id })
  expect(await (await subscribe(await as('ada'), field)).end()).toEqual(['forbidden'])

  await dues.failUsers([ada])
  await community.run(fleet)
  await dues.failUsers([bo])
  await admin.mutate('rejectHold', { id: (await holds())[0].id })
  await dues.failUsers([cy])
  const lines = ['OPENED OPEN', 'CHANGED OPEN', 'CLOSED REJECTED', 'OPENED OPEN']
  await expectLines(leader, ...lines)
  await admin.mutate('deleteGroup', { id: fleet.id })
  await expectLines(all, ...lines, 'CLOSED LAPSED')

  // The clerk's first event is about a state, so they were shown nothing of the smart group.
  const home = await community.state('Home', 70, { allianceIds: [HOME.id] })
  await community.user('dee', ['home'])
  await admin.mutate('updateState', { id: home.id, allianceIds: [] })
  await clerk.take(1)
  await admin.mutate('updateState', { id: home.id, allianceIds: [HOME.id] })
  await expectLines(clerk, 'OPENED OPEN', 'CLOSED LAPSED')
})

test("a leader is told a member's present state, and not the states before it", async () => {
  const server = await startServer()
  const { admin, as } = server
  const make = createCommunityBuilder(server)
  const home = await make.state('Home', 70, { allianceIds: [HOME.id] })
  await make.state('Hostile', 60, { corporationIds: [AT.enemy.corporation.id] })
  const { eventCursor: after } = await admin.query('{ eventCursor }')
  const [, ada, lea] = await make.users({ stranger: ['home'], ada: ['enemy'], lea: [] })
  const secret = await make.group('Secret', { members: [ada] })
  const fleet = await make.group('Fleet', { leaderIds: [lea.id], members: [ada] })
  await admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.home })
  const field = 'stateChanged { user { username } oldStateName oldState { name } newState { name } }'

  await expectLines(await subscribe(await as('lea'), field, { after }), 'ada null null Home')

  // To narrow by a group must not tell the leader who is in a group that they may not see.
  const reasons = 'stateChanged { user { id } reason translatableReason { text } }'
  const inFleet = await (await subscribe(admin, reasons, { after, groupId: fleet.id })).take(2)
  expect(inFleet.map(({ user }) => user.id)).toEqual([ada.id, ada.id])
  expect(inFleet[1].translatableReason.text).toBe(inFleet[1].reason)
  await admin.mutate('addGroupMember', { groupId: secret.id, userId: lea.id })
  const inSecret = await subscribe(await as('lea'), field, { after, groupId: secret.id })
  await admin.mutate('createCharacter', { id: '91000000', name: 'Lea', ownerId: lea.id, ...AT.enemy })
  await expectLines(inSecret, 'lea Guest Guest Hostile')
  await admin.mutate('deleteState', { id: home.id })
  await expectLines(
    await subscribe(await as('ada'), field, { after }),
    'ada Guest Guest Hostile',
    'ada Hostile Hostile null',
    'ada Home null Guest',
  )
})

test('accounts and services report their status, but not a check that finds nothing', async () => {
  const server = await startWithWiki()
  const { admin, as, community, wiki, activate, clock, revoke } = server
  const ada = await community.user('ada', [], { permissions: [ACCESS] })
  await community.user('viewer', [], { permissions: ['users.view'] })
  const field = 'serviceAccountChanged { action status isClosing }'
  const [own, viewer] = [await subscribe(await as('ada'), field), await subscribe(await as('viewer'), field)]
  const service = await subscribe(admin, 'serviceStatusChanged { service { id } status }')
  const waitForStatus = (count: number) =>
    expect.poll(() => (server.app.poller.wake(), service.events)).toHaveLength(count)

  await activate('ada')
  await waitUntilSynced(server)
  await admin.mutate('updateUser', { userId: ada.id, firstName: 'Ada' })
  await waitUntilSynced(server)
  wiki.fail('groups', new Error('It is down'))
  await community.group('Fleet', { members: [ada] })
  await waitForStatus(1)
  wiki.fail('groups', ServiceError.retryAfter(HOUR))
  clock.advance(HOUR)
  await waitForStatus(2)
  expect(await admin.query('{ service(id: "wiki") { status } }')).toEqual({ service: { status: 'PAUSED' } })
  wiki.recover()
  clock.advance(2 * HOUR)
  await waitUntilSynced(server)
  await revoke(ada)
  await waitUntilSynced(server)

  const whileOpen = [
    'OPENED PENDING false',
    'CHANGED SYNCED false',
    'CHANGED PENDING false',
    'CHANGED RETRYING false',
    'CHANGED SYNCED false',
    'CHANGED PENDING true',
    'CLOSED REMOVING false',
  ]
  await expectLines(own, 'CHANGED ACTIVATING false', ...whileOpen, 'CHANGED null false')
  await expectLines(viewer, ...whileOpen)
  await expect.poll(() => (server.app.poller.wake(), service.events.at(-1).status)).toBe('WORKING')
  expect(service.events.slice(0, 2).map(({ status }) => status)).toEqual(['FAILING', 'PAUSED'])
})
