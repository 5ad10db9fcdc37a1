import { expect, test } from 'vitest'
import { lines } from '../audit-log/support.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const FORMER = 'formerCharacters { character { name } endedAt endedBy }'
const MINUTE = 60_000

test('a character that leaves is listed once, with when and by whom, until it returns', async () => {
  const server = await startServer()
  const { admin, clock } = server
  const make = createCommunityBuilder(server)
  const [ada, bo] = [await make.user('ada', ['home', 'enemy', 'militia']), await make.user('bo')]
  const [, enemy, militia] = ada.characterIds
  const member = await server.as('ada')
  const start = clock.now().toISOString()

  await admin.mutate('updateCharacter', { id: enemy, ownerHash: 'proved' })
  await member.mutate('removeCharacter', { characterId: enemy })
  clock.advance(MINUTE)
  await admin.mutate('updateCharacter', { id: militia, ownerId: bo.id })
  const given = { character: { name: 'ada 3' }, endedAt: clock.now().toISOString(), endedBy: 'root' }
  expect((await make.read(ada, FORMER)).formerCharacters).toEqual([
    given,
    { character: { name: 'ada 2' }, endedAt: start, endedBy: 'ada' },
  ])
  expect((await make.read(bo, FORMER)).formerCharacters).toEqual([])
  expect(await member.errorCodes('{ me { formerCharacters { character { owner { id } } } } }')).toEqual([
    'forbidden',
  ])

  const { character } = await admin.mutate(
    'updateCharacter',
    { id: enemy, ownerId: ada.id },
    'character { ownershipHistory { endedAt endedBy } }',
  )
  expect(character.ownershipHistory.slice(-2)).toEqual([
    { endedAt: start, endedBy: 'ada' },
    { endedAt: null, endedBy: null },
  ])
  expect((await make.read(ada, FORMER)).formerCharacters).toEqual([given])
})

test('a character whose departure was not recorded is listed last, and an owner without a record gets one', async () => {
  const server = await startServer()
  const make = createCommunityBuilder(server)
  const ada = await make.user('ada', ['home', 'enemy', 'militia'])
  const [, imported, old] = ada.characterIds
  // Only an import or release 0.1.0 leaves such rows.
  const { prisma } = server.app.db
  await prisma.ownershipRecord.deleteMany({ where: { characterId: imported } })
  await prisma.character.update({ where: { id: old }, data: { ownerId: null } })

  await (await server.as('ada')).mutate('removeCharacter', { characterId: imported })
  expect((await make.read(ada, FORMER)).formerCharacters).toEqual([
    { character: { name: 'ada 2' }, endedAt: server.clock.now().toISOString(), endedBy: 'ada' },
    { character: { name: 'ada 3' }, endedAt: null, endedBy: null },
  ])
})

test('the audit log records a removal, with the character and its owner as targets', async () => {
  const server = await startServer()
  const ada = await createCommunityBuilder(server).user('ada', ['home', 'enemy'])
  await (await server.as('ada')).mutate('removeCharacter', { characterId: ada.characterIds[1] })

  expect(
    await lines(server, 'actorName outcome targets { type name }', 'actions: ["removeCharacter"]'),
  ).toEqual(['ada SUCCEEDED CHARACTER ada 2 USER ada'])
})
