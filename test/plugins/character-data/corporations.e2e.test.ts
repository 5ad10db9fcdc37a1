import { createReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { range } from 'es-toolkit'
import { expect, test, vi } from 'vitest'
import { corputilsImporter } from '../../../plugins/character-data/corporations/importer.ts'
import { MEMBERS_SCOPE } from '../../../plugins/character-data/corporations/member-lists.ts'
import { updateMemberListJob } from '../../../plugins/character-data/corporations/update-job.ts'
import { listLackingAccounts } from '../../../plugins/character-data/missing-tokens/accounts.ts'
import { translations } from '../../../plugins/character-data/translations/index.ts'
import { importAllianceAuth } from '../../../server/import/allianceauth.ts'
import { community, group, importRows, row } from '../../import/export.ts'
import { AT, createCommunityBuilder } from '../../support/community.ts'
import { ASSETS_SCOPE, SKILLS_SCOPE } from '../../support/eve/esi-routes.ts'
import { failure } from '../../support/eve/universe.ts'
import { describeWithShared } from '../../support/needs.ts'
import { startServer } from '../../support/server.ts'
import { startWithConsumer } from '../eve/consumer.ts'
import { HOUR } from '../eve/support.ts'
import { useCharacterData } from './support.ts'

const HOME = AT.home.corporation.id
const [OWN, ALLIANCE, ALL] = ['corporation', 'alliance_corporations', 'all_corporations'].map(
  (name) => `character-data.view_${name}`,
)

const pageQuery = (id: string, queryString = '', language = 'en') =>
  `{ pluginPage(id: "character-data.${id}", queryString: "${queryString}", language: "${language}") { blocks } }`

/** Returns a page's blocks without its sections. It fails on a label that has no Russian. */
async function openPage(client, id: string, queryString = ''): Promise<any[]> {
  const flatten = (blocks) => blocks.flatMap((block) => (block.blocks ? flatten(block.blocks) : block))
  const blocks = flatten((await client.query(pageQuery(id, queryString))).pluginPage.blocks)
  const labels = blocks.flatMap((block) => [
    ...(block.columns ?? []),
    ...(block.facts ?? []).map(({ label }) => label),
    ...[block.label, block.submitLabel, block.empty, block.tone && block.text].filter(Boolean),
  ])
  expect(labels.filter((label) => !(label in translations.ru))).toEqual([])
  return blocks
}

const getTables = (blocks: any[]) => blocks.filter(({ type }) => type === 'table')
const getNotice = (blocks: any[]) => blocks.find(({ tone }) => tone)?.text

async function readRoster(client, id = HOME) {
  const { corporationRoster, unregisteredCorporationMembers } = await client.query(`{
    corporationRoster(corporationId: "${id}") { memberCount registeredCount mainCount listStatus listFetchedAt }
    unregisteredCorporationMembers(corporationId: "${id}") { totalCount nodes { name } } }`)
  const { totalCount, nodes } = unregisteredCorporationMembers
  return { ...corporationRoster, unregisteredCount: totalCount, names: nodes.map(({ name }) => name) }
}

test('viewers see what their permissions and their main cover, also without a member list', async () => {
  const server = await startServer()
  const { admin } = server
  const make = createCommunityBuilder(server)
  const [ceo] = await make.users({ ceo: ['home', 'enemy'], mainless: [] }, [OWN])
  await make.users({ executor: ['miners'], loner: ['militia'] }, [OWN, ALLIANCE])
  await make.users({ auditor: [] }, [OWN, ALL])
  const [spy] = await make.users({ spy: ['enemy', 'home', 'militia'] })
  await make.users(Object.fromEntries(range(30).map((number) => [`pilot${number}`, ['home'] as const])))
  const viewer = await server.as('ceo')
  const listVisible = async (username: string) =>
    (
      await (await server.as(username)).query('{ corporationRosters { nodes { name } } }')
    ).corporationRosters.nodes.map(({ name }) => name)

  expect(await Promise.all(['ceo', 'mainless', 'executor', 'loner', 'auditor'].map(listVisible))).toEqual([
    ['Home Corp'],
    [],
    ['Home Corp', 'Miner Corp'],
    ['Militia Corp'],
    ['Home Corp', 'Miner Corp', 'Enemy Corp', 'Militia Corp'],
  ])
  expect(await (await server.as('spy')).errorCodes(pageQuery('corporations'))).toEqual(['forbidden'])
  expect(getTables(await openPage(viewer, 'corporations'))[0].rows).toMatchObject([
    [{ label: 'Home Corp [HOME]' }, 'Home Alliance', null, 32, 31, null],
  ])

  const blocks = await openPage(viewer, 'corporation', `corporationId=${HOME}`)
  const [mains, guests] = getTables(blocks)
  expect(getNotice(blocks)).toContain('“eve”, which is not installed')
  expect([mains.rows.length, mains.rows[0], guests.rows]).toMatchObject([
    25,
    ['ceo 1', 'ceo 2 (Enemy Corp)', { username: 'ceo' }],
    [['spy 1 (Enemy Corp)', 'spy 2', { username: 'spy' }]],
  ])
  expect(getTables(await openPage(viewer, 'corporation', mains.nextQueryString))[0].rows).toHaveLength(6)

  const accountsQuery = (more: string, id = HOME) => `{ corporationAccounts(corporationId: "${id}", ${more}) {
    totalCount pageInfo { endCursor } nodes { isMainInCorporation main { name corporation { name } } alts { name } } } }`
  const listAccounts = async (more: string) => (await viewer.query(accountsQuery(more))).corporationAccounts
  const { totalCount, pageInfo } = await listAccounts('first: 1')
  expect([totalCount, (await listAccounts(`first: 1, after: "${pageInfo.endCursor}"`)).nodes]).toEqual([
    32,
    [
      {
        isMainInCorporation: false,
        main: { name: 'spy 1', corporation: { name: 'Enemy Corp' } },
        alts: [{ name: 'spy 2' }],
      },
    ],
  ])
  const countMatches = async (search: string) => (await listAccounts(`search: "${search}"`)).totalCount
  expect(await Promise.all(['CEO 2', 'spy 2', 'spy 3', '%'].map(countMatches))).toEqual([1, 1, 0, 0])

  // A character whose affiliation is out of date opens no corporation to its former alliance.
  await admin.mutate('createCharacter', {
    id: '95000001',
    name: 'Stale',
    ownerId: spy.id,
    ...AT.enemy,
    alliance: AT.home.alliance,
  })
  expect(await listVisible('executor')).toEqual(['Home Corp', 'Miner Corp'])

  const school = { id: '1000045', name: 'Science and Trade Institute', ticker: 'STI' }
  await admin.mutate('updateCharacter', { id: ceo.characterIds[0], corporation: school, alliance: null })
  expect(await listVisible('ceo')).toEqual([])
  for (const id of [HOME, school.id, '5']) {
    expect(await viewer.errorCodes(pageQuery('corporation', `corporationId=${id}`))).toEqual(['forbidden'])
    expect(await viewer.errorCodes(accountsQuery('first: 1', id))).toEqual(['forbidden'])
  }
})

test('volunteers keep the member list current, and admins see whose tokens are missing', async () => {
  const { server, eve, make, clock, pass, settle, addMembers, importTokens, api } = await startWithConsumer({
    scopes: ['publicData'],
  })
  const { admin } = server
  const { context } = useCharacterData(server)
  const [first, second, third, leader] = await addMembers(4)
  await admin.mutate('setUserPermissions', { userId: leader.id, permissions: [OWN] })
  const viewer = await server.as(leader.username)
  for (const number of range(1500))
    eve.put(String(96_000_000 + number), number === 1 ? { deleted: 'refused' } : {})
  const takeRequests = (pattern = /members|names/) =>
    eve.esi.requests.splice(0).flatMap(({ path, status }) => (pattern.test(path) ? status : []))
  const isOffered = async () =>
    (await viewer.query('{ me { eveGrants { scopes { scope isRequired } } } }')).me.eveGrants[0].scopes.some(
      ({ scope, isRequired }) => scope === MEMBERS_SCOPE && !isRequired,
    )
  const readNotice = async () => getNotice(await openPage(viewer, 'corporation', `corporationId=${HOME}`))
  const listNotified = async () =>
    (
      await server.app.db.prisma.notification.findMany({
        where: { kind: { endsWith: 'member_list_stopped' } },
        orderBy: { userId: 'asc' },
      })
    ).map(({ userId }) => String(userId))

  expect([await isOffered(), await readNotice()]).toEqual([
    false,
    expect.stringContaining('ask for the member list'),
  ])
  await viewer.mutate('requestCorporationMemberList', { corporationId: HOME })
  await settle()
  expect([await isOffered(), await readNotice()]).toEqual([
    true,
    expect.stringContaining('No token can read'),
  ])

  await importTokens([first, second], [MEMBERS_SCOPE])
  await settle()
  const roster = await readRoster(viewer)
  expect(roster).toMatchObject({
    memberCount: 1504,
    registeredCount: 4,
    unregisteredCount: 1500,
    listStatus: 'CURRENT',
  })
  expect(roster.names.slice(0, 3)).toEqual(['Pilot 96000000', null, 'Pilot 96000002'])
  expect(await context.sql`SELECT character_id FROM list_members WHERE name IS NULL`).toHaveLength(1)
  expect(takeRequests().length).toBeLessThan(25)

  await updateMemberListJob.run({}, context)
  await pass(5 * HOUR)
  expect(takeRequests()).toEqual([])
  await pass(HOUR)
  expect(takeRequests()).toEqual([304])
  const confirmed = await readRoster(viewer)
  expect(confirmed).toEqual({ ...roster, listFetchedAt: clock.now().toISOString() })

  eve.esi.fault = () => failure(503, 'Down')
  await pass(6 * HOUR)
  await updateMemberListJob.run({ corporationId: HOME }, context)
  expect(takeRequests().length).toBeLessThanOrEqual(2)
  expect(await readRoster(viewer)).toEqual({ ...confirmed, listStatus: 'UNAVAILABLE' })
  expect(await readNotice()).toContain('just now')

  // The first volunteer has left, which Muster does not know yet.
  eve.esi.fault = undefined
  eve.put(first.characterIds[0], { at: 'enemy' })
  eve.put('96000000', { at: 'enemy' })
  eve.put('95999999', { name: 'New Recruit' })
  await pass(HOUR)
  expect(takeRequests()).toEqual([403, 200, 200])
  expect((await readRoster(viewer)).names.slice(0, 2)).toEqual(['New Recruit', null])

  await admin.mutate('updateCharacter', { id: first.characterIds[0], ...AT.enemy })
  await (await server.as(second.username)).mutate('revokeEveTokens', { characterId: second.characterIds[0] })
  await settle()
  await pass(7 * HOUR)
  expect(await readRoster(viewer)).toMatchObject({ listStatus: 'NO_VOLUNTEER', unregisteredCount: 1500 })
  expect([await listNotified(), takeRequests()]).toEqual([[second.id, leader.id], []])

  await importTokens([third], [MEMBERS_SCOPE, 'publicData'])
  await settle()
  expect([takeRequests(), await readNotice()]).toEqual([[304], undefined])

  await admin.mutate('deleteCorporationMemberList', { corporationId: HOME })
  expect(await readRoster(viewer)).toMatchObject({
    memberCount: null,
    names: [],
    listStatus: 'NOT_REQUESTED',
  })
  expect(await isOffered()).toBe(false)
  await viewer.mutate('requestCorporationMemberList', { corporationId: HOME })
  await settle()
  expect([takeRequests(), await readNotice()]).toEqual([[], 'The member list is about to be read.'])

  // Missing tokens. The scope for assets is optional, so nobody lacks it.
  const fleet = await make.group('Fleet', { members: [second, third] })
  const listMissing = async (selection: string) => {
    const { accountsWithMissingTokens } = await admin.query(`{ accountsWithMissingTokens(${selection}) {
      nodes { user { username } characters { hasToken missingScopes } } } }`)
    return Object.fromEntries(
      accountsWithMissingTokens.nodes.map(({ user, characters }) => [user.username, characters]),
    )
  }
  const lacksOne = [{ hasToken: true, missingScopes: ['publicData'] }]
  const lacksAll = [{ hasToken: false, missingScopes: [SKILLS_SCOPE, 'publicData'] }]
  expect((await api.getGrants(third.characterIds)).get(third.characterIds[0])!.scopes).toContain(ASSETS_SCOPE)
  expect(await listMissing('first: 9')).toEqual({ pilot0: lacksOne, pilot1: lacksAll, pilot3: lacksOne })
  const stateId = (await make.read(leader, 'state { id }')).state.id
  for (const [selection, usernames] of [
    [`groupId: ${fleet.id}`, ['pilot1']],
    [`stateId: ${stateId}`, ['pilot1', 'pilot3']],
    [`corporationId: "${AT.enemy.corporation.id}"`, ['pilot0']],
  ] as const)
    expect(Object.keys(await listMissing(selection))).toEqual(usernames)

  const { facts } = (await openPage(admin, 'missing-tokens', 'search=fle')).find((block) => block.facts)
  expect(
    getTables(await openPage(admin, 'missing-tokens', facts[1].value[0].url.split('?')[1]))[0].rows,
  ).toMatchObject([[{ username: 'pilot1' }, 'pilot1 1', 'No token']])

  const extras = await make.users(
    Object.fromEntries(range(250).map((number) => [`extra${number}`, ['miners'] as const])),
  )
  const list = vi.fn((query) => context.users.list(query))
  const counting = { ...context, users: { ...context.users, list } }
  expect(await listLackingAccounts(counting, { limit: 25 })).toHaveLength(25)
  expect(list).toHaveBeenCalledOnce()
  expect((await listLackingAccounts(context, { after: leader.id })).map(({ userId }) => userId)).toEqual(
    extras.map(({ id }) => id),
  )
})

const listAdvice = ({ notes }) =>
  notes
    .filter(({ code }) => code === 'character-data.corputils')
    .map(({ summary, items }) => [summary, items])

test('an import reads natural keys, and says which lists it leaves out', async () => {
  const server = await startServer()
  const member = (pk: number, corpstats: number) =>
    row('corputils.corpmember', pk, { corpstats, character_id: 5, character_name: 'Una Known' })
  const report = await importRows(server, [
    ...community(),
    ...group(2, 'Diplomats', {}, [['view_state_corpstats', 'corputils', 'corpstats']]),
    row('corputils.corpstats', 1, { corp: 1, last_update: '2026-01-02T03:04:05' }),
    row('corputils.corpstats', 2, { corp: 9, last_update: '2026-01-02T03:04:05Z' }),
    member(1, 1),
    member(2, 1),
    member(3, 2),
  ])
  expect(listAdvice(report)).toEqual([
    [expect.stringContaining('do not come over'), ['corputils.corpstats 2']],
    [expect.stringContaining('no permission by state'), ['The group Diplomats']],
  ])
  expect(await readRoster(server.admin)).toMatchObject({
    memberCount: 2,
    names: ['Una Known'],
    listFetchedAt: '2026-01-02T03:04:05.000Z',
  })
  await corputilsImporter.clear(useCharacterData(server).context)
  expect(await readRoster(server.admin)).toMatchObject({ memberCount: null, names: [] })
})

describeWithShared('beside Alliance Auth with its apps', (shared) => {
  test('the pages answer at once after an import, which grants nothing', async () => {
    const path = join(shared, 'allianceauth', 'apps', 'dump.json')
    const dump = JSON.parse(await readFile(path, 'utf8'))
    const getRows = (model: string) => dump.filter((each) => each.model === model)
    const ownedKeys = getRows('authentication.characterownership').map(({ fields }) => fields.character)
    const ownedIds = getRows('eveonline.evecharacter').flatMap(({ pk, fields }) =>
      ownedKeys.includes(pk) ? fields.character_id : [],
    )
    const server = await startServer()
    const report = await importAllianceAuth(server.app, createReadStream(path))

    for (const [key, id] of [
      [1, '98700001'],
      [2, '98700004'],
    ] as const) {
      const members = getRows('corputils.corpmember').flatMap(({ fields }) =>
        fields.corpstats === key ? fields : [],
      )
      const unregistered = members.flatMap((each) =>
        ownedIds.includes(each.character_id) ? [] : each.character_name,
      )
      const { memberCount, names, listFetchedAt } = await readRoster(server.admin, id)
      expect(unregistered).not.toEqual([])
      expect([memberCount, names.toSorted(), listFetchedAt]).toEqual([
        members.length,
        unregistered.toSorted(),
        '2026-12-01T12:00:00.000Z',
      ])
    }
    expect(listAdvice(report)).toEqual([
      [
        expect.stringMatching(/view_alliance_corpstats.*view_alliance_corporations$/),
        ['The group Leadership'],
      ],
      [expect.stringMatching(/view_corp_corpstats.*view_corporation$/), ['The group Corp Staff']],
    ])
    const holders = await useCharacterData(server).context.users.list({ permission: OWN })
    expect(holders.filter(({ isSuperuser }) => !isSuperuser)).toEqual([])
  })
})
