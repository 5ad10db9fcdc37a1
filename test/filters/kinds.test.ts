import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, ENEMY, HOME, MILITIA } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('affiliation filters judge any character, the main or all, and name the ones that decided', async () => {
  const community = createCommunityBuilder(await startServer())
  await community.user('ada', ['home'])
  await community.user('bo', ['enemy', 'miners'])
  await community.user('cy', ['miners', 'militia'])
  const audit = async (kind, config) => community.audit(await community.filter(kind, config))

  expect(await audit('alliance', { ids: [HOME.id] })).toEqual({
    root: 'FAIL: No characters',
    ada: 'PASS: ada 1 is in Home Alliance',
    bo: 'PASS: bo 2 is in Home Alliance',
    cy: 'PASS: cy 1 is in Home Alliance',
  })
  expect(await audit('alliance', { ids: [Number(HOME.id)], characters: 'main' })).toMatchObject({
    root: 'FAIL: No main character',
    bo: 'FAIL: bo 1 is in Enemy Alliance',
    cy: 'PASS: cy 1 is in Home Alliance',
  })
  expect(await audit('alliance', { ids: [HOME.id], characters: 'all' })).toEqual({
    root: 'FAIL: No characters',
    ada: 'PASS: ada 1 is in Home Alliance',
    bo: 'FAIL: bo 1 is in Enemy Alliance',
    cy: 'FAIL: cy 2 is in no alliance',
  })
  expect(await audit('faction', { ids: [MILITIA.id] })).toMatchObject({
    ada: 'FAIL: ada 1 is in no faction',
    cy: 'PASS: cy 2 is in Militia',
  })
  expect(await audit('corporation', { ids: [AT.enemy.corporation.id], negate: true })).toMatchObject({
    root: 'PASS: No characters',
    ada: 'PASS: ada 1 is in Home Corp',
    bo: 'FAIL: bo 1 is in Enemy Corp',
  })
})

test('an exemption looks at the main alone, and is applied before negation', async () => {
  const community = createCommunityBuilder(await startServer())
  await community.user('ada', ['miners'])
  await community.user('bo', ['home', 'miners'])
  const audit = async (kind, config) => community.audit(await community.filter(kind, config))
  const config = { ids: [ENEMY.id], exemptCorporationIds: [AT.miners.corporation.id] }

  expect(await audit('alliance', config)).toMatchObject({
    ada: 'PASS: Exempt: ada 1 is in Miner Corp',
    bo: expect.stringMatching(/^FAIL/),
  })
  expect((await audit('alliance', { ...config, negate: true })).ada).toMatch(/^FAIL: Exempt/)
  const { id } = await community.group('Empty')
  expect(await audit('group', { ids: [id], exemptAllianceIds: [HOME.id] })).toMatchObject({
    root: 'FAIL: No main character',
    bo: 'PASS: Exempt: bo 1 is in Home Alliance',
  })
})

test('filters on groups, states and service accounts say what they found', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  const scouts = await community.group('Scouts', { members: [ada] })
  const member = await community.state('Member', 100, { allianceIds: [HOME.id] })
  await server.app.db.prisma.service.create({
    data: { id: 'wiki', title: 'Wiki', accounts: { create: { userId: Number(ada.id), username: 'ada' } } },
  })

  expect(await community.audit(await community.filter('group', { ids: [scouts.id] }))).toEqual({
    root: 'FAIL: In none of the listed groups',
    ada: 'PASS: In Scouts',
  })
  expect(await community.audit(await community.filter('state', { ids: [member.id] }))).toEqual({
    root: 'FAIL: State is Guest',
    ada: 'PASS: State is Member',
  })
  expect(await community.audit(await community.filter('service', { serviceId: 'wiki' }))).toEqual({
    root: 'FAIL: No account on wiki',
    ada: 'PASS: Has an account on wiki',
  })
})
