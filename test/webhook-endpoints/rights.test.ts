import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { defineEvent, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { removeLoginMethods } from '../../server/self-service/recovery.ts'
import { CORE_TOPICS } from '../../server/webhook-endpoints/core-topics.ts'
import { createFakeService, waitUntilSynced, ACCESS } from '../services/support.ts'
import { AT, HOME } from '../support/community.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'
import { MANAGE, startWithReceiver } from './support.ts'

const CORE_TYPES = CORE_TOPICS.flatMap(({ descriptions }) => Object.keys(descriptions))

test('an endpoint neither exceeds nor outlives the rights of its owner', async () => {
  const { admin, as, app, community, receiver, createEndpoint, settle, alerts } = await startWithReceiver()
  const [lea, vic] = await community.users({ lea: [], vic: [] }, [MANAGE])
  const [fleet, vault] = [
    await community.group('Fleet', { leaderIds: [lea.id] }),
    await community.group('Vault'),
  ]
  const leader = await as('lea')
  const refusal = (fields: object, client = leader) =>
    client.refusal('createWebhookEndpoint', {
      name: 'Bot',
      url: receiver.url,
      eventTypes: ['membership.added'],
      ...fields,
    })

  expect(await refusal({})).toBe('beyond_authority')
  expect(await refusal({ groupIds: [vault.id] })).toBe('not_found')
  expect(await refusal({ groupIds: [fleet.id], eventTypes: ['user.created'] })).toBe('beyond_authority')
  expect(await refusal({}, await as('root', { scopes: [MANAGE] }))).toBe('beyond_authority')
  expect(await refusal({ eventTypes: ['constructor'] }, admin)).toBe('unknown_event_type')
  expect(await refusal({ eventTypes: [] }, admin)).toBe('invalid')
  expect(await refusal({ url: receiver.url.replace('http', 'https') }, admin)).toBe('invalid')

  await admin.mutate('setUserPermissions', { userId: vic.id, permissions: [MANAGE, 'users.view'] })
  const led = await createEndpoint('led', ['membership.added', 'hold.opened'], {
    client: leader,
    groupIds: [fleet.id],
  })
  const viewed = await createEndpoint('viewed', ['membership.added'], { client: await as('vic') })
  const byToken = await createEndpoint('token', ['membership.added'], { client: await as('root') })
  expect(await leader.refusal('updateWebhookEndpoint', { id: viewed.id, url: receiver.url })).toBe(
    'beyond_authority',
  )
  await admin.mutate('addGroupMember', { groupId: fleet.id, userId: vic.id })
  await settle(led, viewed, byToken)

  await admin.mutate('updateGroup', { id: fleet.id, leaderIds: [] })
  await app.change(OPERATOR, (change) => removeLoginMethods(change, Number(vic.id)))
  const { id } = await app.db.prisma.apiToken.findFirstOrThrow({ orderBy: { id: 'desc' } })
  await admin.mutate('revokeApiToken', { id })
  await admin.mutate('addGroupMember', { groupId: fleet.id, userId: lea.id })
  await settle(led, viewed, byToken)
  for (const endpoint of [led, viewed, byToken]) {
    expect(endpoint.usernames()).toEqual(['vic'])
    expect((await endpoint.read('stopReason')).stopReason).toMatch(/^Its owner/)
  }
  expect((await alerts()).filter(({ userId }) => userId === Number(lea.id))).toHaveLength(1)
  const { deliveries } = await led.read('deliveries { nodes { id } }')
  expect(await admin.refusal('repeatWebhookDelivery', deliveries.nodes[0])).toBe('owner_lost_access')

  // An admin takes it over. The deletion of its only group does not widen it to all groups.
  await led.update({ isEnabled: true })
  await admin.mutate('deleteGroup', { id: fleet.id })
  await admin.mutate('addGroupMember', { groupId: vault.id, userId: vic.id })
  await settle(led)
  expect(led.usernames()).toEqual(['vic', 'lea'])
  expect(await led.read('owner { username }')).toEqual({ owner: { username: 'root' } })
})

test("each kind of event has its documented shape, and a plugin's event without a subscription is for superusers", async () => {
  const noted = defineEvent({ name: 'noted', data: z.object({ text: z.string() }) })
  const plugins = [definePlugin({ id: 'notes', events: [noted] }), createFakeService().plugin]
  const server = await startWithReceiver({ plugins, brake: { users: 0, percent: 0 } })
  const { admin, as, app, community, receiver, createEndpoint, settle } = server
  const home = await community.state('Home', 70, { allianceIds: [HOME.id] })
  const endpoint = await createEndpoint('all', [...CORE_TYPES, 'plugin.noted'])
  const ada = await community.user('ada', ['home', 'miners'], { permissions: [MANAGE, 'users.view', ACCESS] })
  const client = await as('ada')
  const refusal = (type: string) =>
    client.refusal('createWebhookEndpoint', { name: 'Bot', url: receiver.url, eventTypes: [type] })
  expect([await refusal('plugin.noted'), await refusal('plugin.placeholder_email_replaced')]).toEqual([
    'beyond_authority',
    undefined,
  ])

  await app.plugins.contextOf(plugins[0]!).emit(noted, ada.id, { text: 'Hello' })
  const picnic = await community.group('Picnic', { isInternal: false, isPublic: true })
  await client.mutate('joinGroup', { groupId: picnic.id })
  await client.mutate('activateService', { serviceId: 'wiki' })
  const filter = await community.filter('corporation', { ids: [AT.miners.corporation.id] }, { name: 'Miner' })
  const fleet = await community.smartGroup('Fleet', [filter], { allowGrace: true })
  await waitUntilIdle(server)
  await admin.mutate('updateCharacter', { id: ada.characterIds[1], ...AT.enemy })
  await admin.mutate('updateState', { id: home.id, allianceIds: [] })
  await waitUntilIdle(server)
  await waitUntilSynced(server)
  await settle(endpoint)

  const user = { id: ada.id, username: 'ada' }
  const id = expect.stringMatching(/^\d+$/)
  const dataByType = Object.fromEntries(endpoint.bodies().map(({ type, data }) => [type, data]))
  expect(dataByType['plugin.noted']).toEqual({ user, details: { text: 'Hello' } })
  expect(dataByType['user.state_changed']).toEqual({ user, oldState: { id, name: 'Guest' }, newState: home })
  expect(dataByType['group_request.made']).toEqual({
    user,
    group: picnic,
    request: { id, kind: 'JOIN' },
    reason: '',
    decidedBy: null,
  })
  expect(dataByType['grace_period.started']).toEqual({
    user,
    group: fleet,
    filter,
    expiresAt: expect.stringMatching(/Z$/),
  })
  expect(dataByType['service_account.opened']).toEqual({
    user,
    serviceId: 'wiki',
    status: 'PENDING',
    isClosing: false,
  })
  expect(dataByType['hold.opened']).toEqual({
    hold: { id, kind: 'REMOVAL', status: 'OPEN', name: 'Home', isBulk: false },
    groupId: null,
    stateId: home.id,
    serviceId: null,
    backendId: null,
    lossId: null,
  })
})

test('the manual names every event type', () => {
  const manual = readFileSync(join(packageRoot, 'docs/webhooks.md'), 'utf8')
  expect(CORE_TYPES).toContain('hold.closed')
  expect(CORE_TYPES.filter((type) => !manual.includes(`\`${type}\``))).toEqual([])
})
