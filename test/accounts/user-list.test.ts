import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, ENEMY, HOME, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

async function startCommunity() {
  const server = await startServer()
  const make = createCommunityBuilder(server)
  const state = await make.state('Home', 70, { allianceIds: [HOME.id] })
  const [wing10, wing2, elite, bravo] = await make.users({
    wing10: ['home', 'enemy'],
    Wing2: ['miners'],
    Élite: ['enemy'],
    bravo: [],
  })
  const { prisma } = server.app.db
  await prisma.service.create({ data: { id: 'wiki', title: 'Wiki' } })
  await prisma.serviceAccount.createMany({
    data: [
      { serviceId: 'wiki', userId: Number(wing10.id), username: 'Nightjar' },
      { serviceId: 'wiki', userId: Number(bravo.id), username: 'Osprey', phase: 'removing' },
    ],
  })
  const list = async (args: string, client = server.admin) => {
    const { users } = await client.query(`{ users(${args}) { nodes { username } } }`)
    return usernames(users)
  }
  return { ...server, make, list, state, wing10, wing2, elite, bravo }
}

test('the arguments of users combine, and each order pages in both directions', async () => {
  const { admin, app, make, list, state, wing10, wing2, elite } = await startCommunity()
  const group = await make.group('Fleet', { members: [wing10, wing2, elite] })
  expect(await list(`groupId: ${group.id}, stateId: ${state.id}, orderBy: USERNAME_ASC`)).toEqual([
    'Wing2',
    'wing10',
  ])
  expect(await list(`allianceId: "${ENEMY.id}"`)).toEqual(['Élite'])
  expect(await list(`allianceId: "${HOME.id}", corporationId: "98000002", search: "wing"`)).toEqual(['Wing2'])
  expect(await list('serviceId: "wiki", orderBy: JOINED_AT_DESC')).toEqual(['wing10'])
  for (const name of ['groupId', 'stateId', 'corporationId', 'allianceId', 'serviceId'])
    expect(await list(`${name}: "\\u0000"`)).toEqual([])

  for (const [{ id }, day] of [
    [elite, 1],
    [wing10, 2],
    [wing2, 2],
  ])
    await app.db.prisma.user.update({
      where: { id: Number(id) },
      data: { lastLoginAt: new Date(2026, 0, day) },
    })
  const orders = {
    USERNAME_ASC: 'bravo Élite root Wing2 wing10',
    USERNAME_DESC: 'wing10 Wing2 root Élite bravo',
    MAIN_NAME_ASC: 'Élite Wing2 wing10 root bravo',
    MAIN_NAME_DESC: 'wing10 Wing2 Élite bravo root',
    JOINED_AT_DESC: 'bravo Élite Wing2 wing10 root',
    LAST_LOGIN_AT_ASC: 'Élite wing10 Wing2 root bravo',
    LAST_LOGIN_AT_DESC: 'Wing2 wing10 Élite bravo root',
  }
  const query = `query ($orderBy: UserOrder, $first: Int, $after: String, $last: Int, $before: String) {
    users(orderBy: $orderBy, first: $first, after: $after, last: $last, before: $before) {
      totalCount nodes { username } edges { cursor } } }`
  for (const [orderBy, text] of Object.entries(orders)) {
    const expected = text.split(' ')
    const read = async (args: object) => (await admin.query(query, { orderBy, ...args })).users
    const whole = await read({})
    expect(usernames(whole), orderBy).toEqual(expected)
    const cursors = whole.edges.map(({ cursor }) => cursor)
    for (const at of [1, 3]) {
      const page = await read({ first: 2, after: cursors[at] })
      expect([usernames(page), page.totalCount]).toEqual([expected.slice(at + 1, at + 3), 5])
      expect(usernames(await read({ last: 2, before: cursors[at + 1] }))).toEqual(
        expected.slice(at - 1, at + 1),
      )
    }
    expect(usernames(await read({ after: cursors[0], before: cursors[4] }))).toEqual(expected.slice(1, 4))
    const other = orderBy === 'USERNAME_ASC' ? 'MAIN_NAME_ASC' : 'USERNAME_ASC'
    expect(await admin.errorCodes(query, { orderBy: other, after: cursors[0] })).toEqual(['invalid_cursor'])
  }
})

test('a search finds corporations and service usernames, as they are now and as far as the caller may see', async () => {
  const { admin, app, as, list, wing10, wing2 } = await startCommunity()
  const find = (term: string, client = admin) => list(`search: "${term}"`, client)
  const keeper = await as('root', { scopes: ['characters.manage'] })
  const manager = await as('root', { scopes: ['states.manage', 'services.manage'] })
  expect(await find('[mine]', manager)).toEqual(['Wing2'])
  expect(await find('enemy corp', manager)).toEqual(['Élite'])
  expect(await find('enemy corp', keeper)).toEqual(['wing10', 'Élite'])
  expect(await find('nightjar', manager)).toEqual(['wing10'])
  expect(await find('nightjar', keeper)).toEqual([])
  expect(await find('osprey')).toEqual([])

  await admin.mutate('updateCharacter', { id: wing2.characterIds[0], ...AT.enemy })
  expect(await find('miner corp')).toEqual([])
  const corporation = { ...AT.enemy.corporation, name: 'Tin Lantern' }
  await admin.mutate('updateCharacter', { id: wing2.characterIds[0], name: 'Aaron', corporation })
  expect(await find('lantern')).toEqual(['wing10', 'Wing2', 'Élite'])
  expect(await list('orderBy: MAIN_NAME_ASC, first: 1')).toEqual(['Wing2'])

  const where = { userId: Number(wing10.id) }
  await app.db.prisma.serviceAccount.updateMany({ where, data: { username: 'Kestrel' } })
  expect([await find('nightjar'), await find('kestrel')]).toEqual([[], ['wing10']])
  await app.db.prisma.serviceAccount.deleteMany({ where })
  expect(await find('kestrel')).toEqual([])
})
