import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, HOME, MILITIA } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const STANDING = 'state { name } mainCharacter { name }'

test("a user's first character is their main, and their state follows the main alone", async () => {
  const server = await startServer()
  const { admin } = server
  const community = createCommunityBuilder(server)
  await community.state('Member', 100, { allianceIds: [HOME.id] })
  const ada = await community.user('ada', ['enemy', 'home'])
  const bo = await community.user('bo', ['home'])
  const alt = ada.characterIds[1]

  expect(await community.read(ada, STANDING)).toEqual({
    state: { name: 'Guest' },
    mainCharacter: { name: 'ada 1' },
  })
  expect(await admin.refusal('setMainCharacter', { userId: ada.id, characterId: bo.characterIds[0] })).toBe(
    'not_owner',
  )
  await admin.mutate('setMainCharacter', { userId: ada.id, characterId: alt })
  expect(await community.read(ada, STANDING)).toEqual({
    state: { name: 'Member' },
    mainCharacter: { name: 'ada 2' },
  })
  await admin.mutate('deleteCharacter', { id: alt })
  expect(await community.read(ada, STANDING)).toEqual({ state: { name: 'Guest' }, mainCharacter: null })
})

test('a character that changes hands leaves its hash behind and takes its history along', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const [ada, bo] = [await community.user('ada'), await community.user('bo')]
  const id = '9007199254740993'
  await server.admin.mutate('createCharacter', {
    id,
    name: 'Sold',
    ownerId: ada.id,
    ownerHash: 'first',
    ...AT.home,
  })

  const selection =
    'character { id ownerHash owner { username } ownershipHistory { ownerHash user { username } } }'
  expect((await server.admin.mutate('updateCharacter', { id, ownerId: bo.id }, selection)).character).toEqual(
    {
      id,
      ownerHash: null,
      owner: { username: 'bo' },
      ownershipHistory: [
        { ownerHash: 'first', user: { username: 'ada' } },
        { ownerHash: null, user: { username: 'bo' } },
      ],
    },
  )
  expect((await community.read(ada, STANDING)).mainCharacter).toBeNull()
  expect((await community.read(bo, STANDING)).mainCharacter).toEqual({ name: 'Sold' })
})

test('an update keeps what is left out and clears what is null', async () => {
  const server = await startServer()
  const [id] = (await createCommunityBuilder(server).user('ada', ['home'])).characterIds
  const update = async (fields) =>
    (
      await server.admin.mutate(
        'updateCharacter',
        { id, ...fields },
        'character { name alliance { name } faction { name } owner { username } }',
      )
    ).character

  expect(await update({ faction: MILITIA })).toEqual({
    name: 'ada 1',
    alliance: { name: HOME.name },
    faction: { name: 'Militia' },
    owner: { username: 'ada' },
  })
  expect(await update({ name: 'Ada', alliance: null, ownerId: null })).toEqual({
    name: 'Ada',
    alliance: null,
    faction: { name: 'Militia' },
    owner: null,
  })
})

test('bad characters are refused whole, and good ones can be searched', async () => {
  const server = await startServer()
  const [taken] = (await createCommunityBuilder(server).user('ada', ['home', 'militia'])).characterIds
  const problem = async (fields) =>
    (await server.admin.attempt('createCharacter', { id: '1', name: 'New', ...AT.enemy, ...fields }))
      .errors[0]

  expect(await problem({ id: taken })).toMatchObject({ field: 'id', code: 'id_unique' })
  expect(await problem({ id: 'New' })).toMatchObject({ field: 'id', code: 'invalid' })
  expect(await problem({ ownerId: '999' })).toMatchObject({ field: 'ownerId', code: 'not_found' })
  expect(await problem({ alliance: { id: '5' } })).toMatchObject({ field: 'alliance.name', code: 'blank' })
  expect(await problem({ corporation: HOME })).toEqual({
    field: 'corporation.id',
    code: 'invalid',
    message: '99000001 is the id of the alliance Home Alliance.',
  })

  expect(
    await server.admin.query(`{
      all: characters { totalCount }
      named: characters(search: "DA 2") { nodes { name } }
      allied: characters(organizationId: ${HOME.id}) { nodes { name } }
      organizations(kind: CORPORATION) { nodes { name } }
    }`),
  ).toEqual({
    all: { totalCount: 2 },
    named: { nodes: [{ name: 'ada 2' }] },
    allied: { nodes: [{ name: 'ada 1' }] },
    organizations: { nodes: [{ name: 'Home Corp' }, { name: 'Militia Corp' }] },
  })
})
