import { expect, test } from 'vitest'
import { createSsoBrowser, sso } from '../login/sso.ts'
import { AT, createCommunityBuilder, ENEMY } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'

const MANAGE = { permissions: ['characters.manage'] }

/** Ada has an enemy alt, which keeps her out of the group Trusted, and has asked to remove it. */
async function startWithRequest() {
  const server = await startServer({
    config: { characters: { altRemovalNeedsApproval: true }, plugins: [sso] },
  })
  const make = createCommunityBuilder(server)
  const ada = await make.user('ada', ['home', 'enemy'])
  await make.user('keeper', [], MANAGE)
  const noEnemies = await make.filter('alliance', { ids: [ENEMY.id], negate: true })
  const trusted = await make.smartGroup('Trusted', [noEnemies])
  const [member, keeper] = [await server.as('ada'), await server.as('keeper')]
  const alt = { characterId: ada.characterIds[1] }
  await member.mutate('removeCharacter', alt)

  async function isTrusted() {
    await waitUntilIdle(server)
    return (await make.members(trusted)).includes('ada')
  }
  async function waiting() {
    const { altRemovalRequests } = await keeper.query(
      '{ altRemovalRequests { nodes { character { name } } } }',
    )
    return altRemovalRequests.nodes.map(({ character }) => character.name)
  }
  async function notices(username: string) {
    const client = await server.as(username)
    const { notifications } = await client.query('{ notifications { nodes { kind title message } } }')
    return notifications.nodes.filter(({ kind }) => kind.startsWith('alt_removal'))
  }
  return { server, make, ada, member, keeper, alt, trusted, isTrusted, waiting, notices }
}

test('an alt keeps counting until its removal is approved', async () => {
  const { server, make, ada, member, keeper, alt, isTrusted, waiting, notices } = await startWithRequest()
  const createdAt = server.clock.now().toISOString()
  server.clock.advance(1000)
  await member.mutate('removeCharacter', alt)

  expect(
    await member.query('{ altRemovalNeedsApproval me { characters { removalRequest { createdAt } } } }'),
  ).toEqual({
    altRemovalNeedsApproval: true,
    me: { characters: [{ removalRequest: null }, { removalRequest: { createdAt } }] },
  })
  expect(await isTrusted()).toBe(false)
  expect(await notices('keeper')).toMatchObject([{ title: 'ada asks to remove the alt ada 2' }])

  await keeper.mutate('approveAltRemoval', alt)
  expect(await isTrusted()).toBe(true)
  expect(await waiting()).toEqual([])
  expect(await notices('ada')).toMatchObject([{ kind: 'alt_removal_approved' }])
  expect(await make.read(ada, 'formerCharacters { endedBy }')).toEqual({
    formerCharacters: [{ endedBy: 'keeper' }],
  })
})

test('a request that is rejected or withdrawn leaves the alt, and cannot be approved', async () => {
  const { member, keeper, alt, isTrusted, notices } = await startWithRequest()
  expect(await keeper.refusal('rejectAltRemoval', { ...alt, reason: 'x'.repeat(2001) })).toBeDefined()
  await keeper.mutate('rejectAltRemoval', { ...alt, reason: 'Explain it first.' })
  expect(await notices('ada')).toMatchObject([
    { kind: 'alt_removal_rejected', message: 'Rejected by keeper: Explain it first.' },
  ])
  expect(await keeper.refusal('approveAltRemoval', alt)).toBe('not_found')

  await member.mutate('removeCharacter', alt)
  await member.mutate('withdrawAltRemoval', alt)
  expect(await member.refusal('withdrawAltRemoval', alt)).toBe('not_found')
  expect(await keeper.refusal('approveAltRemoval', alt)).toBe('not_found')
  expect(await isTrusted()).toBe(false)
})

test('every other active user with characters.manage is told, and pages through the requests oldest first', async () => {
  const { server, make, keeper, notices } = await startWithRequest()
  await make.state('Militia', 50, { factionIds: [AT.militia.faction.id], ...MANAGE })
  await make.user('byState', ['militia'])
  await make.group('Keepers', { ...MANAGE, members: [await make.user('byGroup')] })
  await make.user('viewer', [], { permissions: ['users.view'] })
  const bo = await make.user('bo', ['home', 'enemy', 'enemy', 'enemy'], MANAGE)
  const client = await server.as('bo')
  server.clock.advance(1000)
  await client.mutate('removeCharacter', { characterId: bo.characterIds[3] })

  const told: string[] = []
  for (const name of ['root', 'keeper', 'byState', 'byGroup', 'viewer', 'bo'])
    if ((await notices(name)).some(({ title }) => title.startsWith('bo '))) told.push(name)
  expect(told).toEqual(['root', 'keeper', 'byState', 'byGroup'])

  server.clock.advance(1000)
  for (const characterId of bo.characterIds.slice(1, 3))
    await client.mutate('removeCharacter', { characterId })
  const query = `query ($after: String) {
    page: altRemovalRequests(first: 3, after: $after) { nodes { character { name } } pageInfo { endCursor } }
  }`
  const first = await keeper.query(query)
  const second = await keeper.query(query, { after: first.page.pageInfo.endCursor })
  expect([first, second].map(({ page }) => page.nodes.map(({ character }) => character.name))).toEqual([
    ['ada 2', 'bo 4', 'bo 2'],
    ['bo 3'],
  ])
})

test("a decision needs authority over the user and the groups at stake, and only a superuser's may be their own", async () => {
  const { server, ada, member, keeper, alt, trusted } = await startWithRequest()
  const { admin } = server
  const decide = async (client: typeof admin) => [
    await client.refusal('approveAltRemoval', alt),
    await client.refusal('rejectAltRemoval', alt),
  ]
  const refused = ['beyond_authority', 'beyond_authority']

  await admin.mutate('setUserPermissions', { userId: ada.id, ...MANAGE })
  expect(await decide(member)).toEqual(refused)
  await admin.mutate('setUserPermissions', { userId: ada.id, permissions: ['states.manage'] })
  expect(await decide(keeper)).toEqual(refused)
  await admin.mutate('setUserPermissions', { userId: ada.id, permissions: [] })
  await admin.mutate('setGroupPermissions', { groupId: trusted.id, permissions: ['audit_log.view'] })
  expect(await decide(keeper)).toEqual(refused)

  const { me } = await admin.query('{ me { id } }')
  for (const id of ['1', '2'])
    await admin.mutate('createCharacter', { id, name: id, ownerId: me.id, ...AT.home })
  await admin.mutate('removeCharacter', { characterId: '2' })
  expect(await admin.refusal('approveAltRemoval', { characterId: '2' })).toBeUndefined()
})

test('a request never removes a main, or a character from its next owner', async () => {
  const { server, make, ada, member, keeper, alt, waiting } = await startWithRequest()
  await member.mutate('changeMainCharacter', alt)
  expect(await waiting()).toEqual([])

  const first = { characterId: ada.characterIds[0] }
  await member.mutate('removeCharacter', first)
  await server.admin.mutate('setMainCharacter', { userId: ada.id, ...first })
  expect(await keeper.refusal('approveAltRemoval', first)).toBe('main_character')

  await keeper.mutate('updateCharacter', { id: first.characterId, ownerId: (await make.user('bo')).id })
  expect(await waiting()).toEqual([])
})

test('an alt cannot escape to a second account, and one that is sold leaves a record', async () => {
  const { server, make, ada, alt, waiting } = await startWithRequest()
  const proof = (id: string, ownerHash: string) => ({
    externalId: id,
    username: `Pilot ${id}`,
    character: { id, name: `Pilot ${id}`, ownerHash, ...AT.enemy },
  })
  await server.admin.mutate('updateCharacter', { id: alt.characterId, ownerHash: 'ada' })
  const second = createSsoBrowser(server)
  await second.logIn(proof('1', 'ada'))

  expect(await second.link(proof(alt.characterId, 'ada'))).toBe('identity_taken')
  expect(await waiting()).toEqual(['ada 2'])

  expect(await second.link(proof(alt.characterId, 'buyer'))).toBeNull()
  expect(await waiting()).toEqual([])
  expect(await make.read(ada, 'formerCharacters { character { id } }')).toEqual({
    formerCharacters: [{ character: { id: alt.characterId } }],
  })
})

test('an officer can neither fake the sale of their own alt nor erase its record', async () => {
  const { server, ada, member, keeper, alt } = await startWithRequest()
  await server.admin.mutate('setUserPermissions', { userId: ada.id, ...MANAGE })
  const id = alt.characterId
  expect(await member.refusal('updateCharacter', { id, ownerHash: 'wrong' })).toBe('beyond_authority')

  await keeper.mutate('approveAltRemoval', alt)
  expect(await member.refusal('deleteCharacter', { id })).toBe('beyond_authority')
  expect(await keeper.refusal('deleteCharacter', { id })).toBeUndefined()
})
