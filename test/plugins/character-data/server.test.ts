import { definePlugin, eveApi, eveConsumerApi, provideApi, type EveGrant } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { characterData } from '../../../plugins/character-data/index.ts'
import { resolveSkillList } from '../../../plugins/character-data/skill-lists/resolve.ts'
import { confirmSections } from '../../../plugins/character-data/storage/save-sections.ts'
import { saveUniverse } from '../../../plugins/character-data/storage/universe.ts'
import { DAY } from '../../../server/platform/time.ts'
import { startEngine } from '../../smart-groups/support.ts'
import { AT } from '../../support/community.ts'
import { openTestApp } from '../../support/server.ts'
import {
  ALL_SCOPES,
  DELVE,
  DREADNOUGHTS,
  SAMPLE_CONFIGS,
  SETTINGS,
  trained,
  useCharacterData,
} from './support.ts'

/** Starts a server with a plugin that keeps grants as `eve` does. */
async function setUp() {
  const grants = new Map<string, EveGrant>()
  const unused = () => Promise.reject(new Error('This test needs no access token'))
  const request = async () => ({ status: 'unavailable', message: 'Down', retryAt: new Date(0) }) as const
  const getGrants = async (ids: readonly string[]) => new Map([...grants].filter(([id]) => ids.includes(id)))
  const tokens = definePlugin({
    id: 'tokens',
    provides: [provideApi(eveApi, () => ({ getGrants, getAccessToken: unused, request }))],
  })
  const server = await startEngine({ plugins: [tokens] })
  const consumer = server.app.plugins.contextOf(tokens).use(eveConsumerApi)!
  const setScopes = (id: string, scopes: string[]) => consumer.handleGrantChanges(grants.set(id, { scopes }))
  const ada = await server.community.user('ada', ['home', 'home'])
  return { ...server, ...useCharacterData(server), grants, consumer, setScopes, ada }
}

test('a group follows skills and tokens at once, and an outage moves nobody', async () => {
  const { ada, app, community, smartGroup, members, advance, save, setScopes, answer, context, consumer } =
    await setUp()
  const [main] = ada.characterIds
  const skills = await community.filter('character-data.skills', SAMPLE_CONFIGS.skills)
  const assets = await community.filter('character-data.assets', { items: [DREADNOUGHTS], places: [DELVE] })
  const listScopes = async () => (await consumer.listScopeRequests('en')).map(({ scope }) => scope)
  const countReports = () => app.db.prisma.event.count({ where: { type: 'plugin_data_changed' } })
  expect(await listScopes()).toEqual([])
  const group = await smartGroup('Capitals', [skills])
  expect(await consumer.listScopeRequests('ru')).toEqual([
    { scope: 'esi-skills.read_skills.v1', reason: expect.stringContaining('навыков') },
    { scope: 'esi-skills.read_skillqueue.v1', reason: expect.stringContaining('навыки') },
  ])

  await setScopes(main, ALL_SCOPES)
  await save(ada, 0, { skills: trained({ 20533: 2 }) })
  expect((await community.audit(skills)).ada).toBe(
    'FAIL: ada 1 needs Capital Ships IV (has II), ada 2 has no token',
  )
  expect((await answer(ada, 'skills', SAMPLE_CONFIGS.skills)).fix).toEqual({
    label: 'Grant access',
    url: '/apps/eve/tokens',
  })
  const data = trained({ 3327: 5, 20533: 4 })
  await save(ada, 0, { skills: data })
  expect(await members(group)).toEqual(['ada'])

  const confirm = () =>
    confirmSections(context, SETTINGS, [
      { characterId: main, userId: ada.id, section: 'skills', fetchedAt: app.now() },
    ])
  const reports = await countReports()
  await advance(DAY)
  await save(ada, 0, { skills: { ...data, skills: data.skills.toReversed() } })
  await setScopes(main, ALL_SCOPES.toReversed())
  await confirm()
  expect(await countReports()).toBe(reports)

  for (const renew of [confirm, () => save(ada, 0, { skills: data })]) {
    await advance(3 * DAY)
    expect([(await community.audit(skills)).ada, await members(group)]).toEqual([
      'UNKNOWN: ada 1 has no current data from EVE (Skills)',
      ['ada'],
    ])
    await renew()
  }
  expect(await countReports()).toBe(reports + 2)

  await setScopes(main, [])
  expect(await members(group)).toEqual([])

  await smartGroup('Owners', [await community.filter('expression', { operator: 'any', terms: [assets.id] })])
  expect((await consumer.listScopeRequests('en')).slice(1)).toMatchObject([
    { scope: 'esi-assets.read_assets.v1' },
    { scope: 'esi-skills.read_skillqueue.v1' },
    { scope: 'esi-universe.read_structures.v1', isOptional: false },
  ])
})

test('sections that are always kept are asked for without a filter', async () => {
  const plugin = characterData({ alwaysKeep: ['clones', 'birthday'] })
  const { app } = await openTestApp({ config: { plugins: [plugin] } })
  expect(await app.plugins.contextOf(plugin).use(eveConsumerApi)!.listScopeRequests('en')).toMatchObject([
    { scope: 'esi-clones.read_clones.v1' },
    { scope: 'esi-universe.read_structures.v1', isOptional: true },
  ])
})

test('without EVE, a pasted text is read from what is stored', async () => {
  const { context } = useCharacterData(await openTestApp())
  await saveUniverse(context, [
    { kind: 'type', id: 3300, name: 'Gunnery' },
    { kind: 'type', id: 587, name: 'Rifter', requirements: [{ id: 3300, level: 2 }] },
    { kind: 'type', id: 19_720, name: 'Revelation' },
  ])
  const skills = [{ id: '3300', name: 'Gunnery', level: 2 }]
  expect(await resolveSkillList(context, 'gunnery 2')).toEqual({ name: 'Gunnery II', skills })
  expect(await resolveSkillList(context, '[Rifter, ]')).toEqual({ name: 'Rifter', skills })
  await expect(resolveSkillList(context, 'Gunnery 1\nDrones 2')).rejects.toThrow(/Line 2.*not stored/)
  await expect(resolveSkillList(context, '[Revelation, Siege]')).rejects.toThrow('not connected to EVE')
})

test('data is deleted when its character leaves the account, by any path', async () => {
  const { community, admin, as, context, save, grant, grants, waitForLiveUpdates, ada } = await setUp()
  const bo = await community.user('bo', ['home', 'home', 'home', 'home'])
  const [, given, removed, deleted] = bo.characterIds
  for (const position of range(4)) await save(bo, position, { skills: trained({}), roles: ['Director'] })
  await grant(bo.characterIds)
  await context.sql`INSERT INTO fetches SELECT character_id, section, user_id, null, now() FROM sections`
  async function listStored() {
    await waitForLiveUpdates()
    const rows = await context.sql<{ id: string }>`
      SELECT character_id AS id FROM sections UNION SELECT character_id FROM grants UNION SELECT character_id FROM fetches`
    return rows.map(({ id }) => id)
  }

  await admin.mutate('updateCharacter', { id: given, ownerId: ada.id })
  await (await as('bo')).mutate('removeCharacter', { characterId: removed })
  await admin.mutate('deleteCharacter', { id: deleted })
  await admin.mutate('updateCharacter', { id: bo.characterIds[0], ...AT.enemy })
  await waitForLiveUpdates()
  // This was being fetched while the character was given away.
  await save(bo, 1, { skills: trained({}) })
  expect(await listStored()).toEqual([bo.characterIds[0]])
  expect(await context.sql`SELECT section FROM sections`).toEqual([{ section: 'skills' }])
  await admin.mutate('deleteUser', { userId: bo.id })
  expect(await listStored()).toEqual([])

  // A token can be granted a moment before its character joins the account.
  grants.set(removed, { scopes: ALL_SCOPES })
  await admin.mutate('updateCharacter', { id: removed, ownerId: ada.id })
  expect(await listStored()).toEqual([removed])
})

test('members see all that is stored about them, and others need the permission', async () => {
  const { ada, community, as, save, context, daysAgo } = await setUp()
  const [main] = ada.characterIds
  await community.users({ clerk: [] }, ['users.view'])
  await community.users({ auditor: [] }, ['users.view', 'character-data.view'])
  await saveUniverse(context, [{ kind: 'type', id: 1, name: 'Tritanium' }])
  const sections = {
    skills: trained({ 20533: 4 }, 900),
    assets: range(1, 502).map((typeId) => ({ typeId, locationId: 60_003_760, flag: 'Hangar' })),
    clones: { homeLocationId: null, jumpCloneLocationIds: [60_003_760] },
    roles: [],
    titles: [{ id: 1, name: 'Officer' }],
    logins: { lastLoginAt: daysAgo(1), lastLogoutAt: null },
    ship: { typeId: 1 },
    location: { locationId: 30_000_142 },
    history: [{ corporationId: AT.home.corporation.id, joinedAt: daysAgo(9) }],
    birthday: { bornAt: daysAgo(9) },
    registration: {},
  }
  await save(ada, 0, sections)
  const [member, clerk, auditor] = await Promise.all(['ada', 'clerk', 'auditor'].map((name) => as(name)))
  const page = (queryString: string) =>
    `{ pluginPage(id: "character-data.stored", queryString: "${queryString}") { blocks } }`
  const open = async (queryString: string, client = member!) =>
    (await client.query(page(queryString))).pluginPage.blocks

  const { me } = await member!.query(
    `{ me { characterData(contentOf: "${main}") { section content } pluginPanels { blocks } } }`,
  )
  expect(Object.fromEntries(me.characterData.map(({ section, content }) => [section, content]))).toEqual(
    sections,
  )
  expect(me.pluginPanels[0].blocks[0].facts).toMatchObject([
    { label: 'ada 1', value: expect.stringContaining('Skills, Assets') },
  ])

  const [, { rows }] = await open('')
  const tables: any[] = []
  for (const [, { url }] of rows) tables.push((await open(url.split('?')[1]))[1].blocks[0])
  expect(tables).toHaveLength(11)
  expect([tables[1].rows[0], tables[8].rows[0][0]]).toEqual([
    ['Tritanium', '#60003760', 'Hangar'],
    'Home Corp',
  ])
  expect((await open(tables[1].nextQueryString))[1].blocks[0].rows).toEqual([['#501', '#60003760', 'Hangar']])

  const { user } = await auditor!.query(
    `{ user(id: ${ada.id}) { characterData { content } pluginPanels { title } } }`,
  )
  expect(user).toEqual({
    characterData: range(11).map(() => ({ content: null })),
    pluginPanels: [{ title: 'Stored character data' }],
  })
  const detail = `characterId=${main}&section=skills`
  expect((await open(`userId=${ada.id}&${detail}`, auditor))[1].title).toBe('ada 1: Skills')
  expect([
    await clerk!.errorCodes(page(`userId=${ada.id}`)),
    await clerk!.errorCodes(page(detail)),
    await clerk!.errorCodes(`{ user(id: ${ada.id}) { characterData { section } } }`),
  ]).toEqual([['forbidden'], ['not_found'], ['forbidden']])
  expect(
    await clerk!.query(
      `{ me { characterData(contentOf: "${main}") { content } } user(id: ${ada.id}) { pluginPanels { title } } }`,
    ),
  ).toEqual({
    me: { characterData: [] },
    user: { pluginPanels: [] },
  })
})
