import { countBy, range, sum } from 'es-toolkit'
import { expect, test } from 'vitest'
import { characterData, type CharacterDataSettings } from '../../../plugins/character-data/index.ts'
import {
  FETCHED_SECTIONS,
  SKILL_QUEUE_SCOPE,
  STRUCTURES_SCOPE,
} from '../../../plugins/character-data/sections.ts'
import { insertTokens } from '../../../plugins/eve/tokens/store.ts'
import { DAY } from '../../../server/platform/time.ts'
import { SKILLS_SCOPE } from '../../support/eve/esi-routes.ts'
import { PLACES, TYPES } from '../../support/eve/static-data.ts'
import { failure, ok, type Pilot } from '../../support/eve/universe.ts'
import { waitForJobs } from '../../support/wait-for-jobs.ts'
import { HOUR, MINUTE, startWithEve } from '../eve/support.ts'
import { ALL_SCOPES, DELVE, DREADNOUGHTS, SAMPLE_CONFIGS, useCharacterData } from './support.ts'

const capitalShips = (level: number) => ({ skills: { [TYPES.gunnery]: 5, [TYPES.capitalShips]: level } })

async function setUp(settings?: CharacterDataSettings) {
  const world = await startWithEve({}, [characterData(settings)])
  const { server, eve, clock, make, plugin, context: eveContext } = world
  const settle = () => waitForJobs(server.app)
  const listPaths = (from = 0) => eve.esi.requests.slice(from).map(({ path }) => path)
  return {
    ...world,
    ...useCharacterData(server),
    settle,
    listPaths,

    /** Moves the clock on, waits for what has come due, and returns the requests that were made. */
    pass: async (milliseconds: number) => {
      const before = eve.esi.requests.length
      clock.advance(milliseconds)
      await settle()
      return eve.esi.requests.slice(before)
    },

    /** Makes users with one character and one token each, as an import does. */
    addMembers: async (names: string[], pilot: Partial<Pilot>, scopes: string[]) => {
      const users = await make.users(Object.fromEntries(names.map((name) => [name, ['home'] as const])))
      await server.app.db.query(`UPDATE characters SET owner_hash = 'owner of ' || id`)
      const tokens = users.map(({ id: userId, characterIds: [characterId] }) => ({
        characterId: eve.put(characterId, pilot),
        userId,
        ownerHash: `owner of ${characterId}`,
        scopes,
        refreshToken: eve.sso.issue(characterId, scopes),
      }))
      const checkTokens = plugin.jobs!.find(({ id }) => id === 'check-tokens')
      await insertTokens({ ...eveContext, jobs: { checkTokens } } as any, tokens)
      return users
    },

    health: async () =>
      (await server.admin.query('{ health { name isHealthy message } }')).health.find(
        ({ name }) => name === 'Character data',
      ),
  }
}

test('a member grants scopes, joins with the last skill, and enters grace without a token', async () => {
  const world = await setUp()
  const { server, eve, clock, make, logIn, settle, pass, check, answer, health, listPaths } = world
  const id = eve.put('91000001', { name: 'Ada Vex', ...capitalShips(2) })
  const { browser } = await logIn(id)
  const { id: userId, username } = await browser.me('id username')
  const ada = { id: userId, characterIds: [id] }
  const member = await server.as(username)
  await settle()
  expect([await health(), listPaths().filter((path) => path.includes(id))]).toEqual([undefined, []])

  const filter = await make.filter('character-data.skills', SAMPLE_CONFIGS.skills, { graceDays: 3 })
  const group = await make.smartGroup('Capitals', [filter], { allowGrace: true })
  const standing = async () => [
    (await make.members(group)).length,
    await server.app.db.prisma.gracePeriod.count(),
  ]
  await settle()
  expect(await check(ada, 'skills')).toBe('FAIL: Ada Vex has no token')
  await browser.grant(id)
  await settle()
  expect(eve.sso.listTokens(id)).toEqual([[SKILL_QUEUE_SCOPE, SKILLS_SCOPE]])
  expect(await check(ada, 'skills')).toBe('FAIL: Ada Vex needs Capital Ships IV (has II)')
  expect((await answer(ada, 'skills', SAMPLE_CONFIGS.skills)).fix?.url).toBe('/apps/character-data/refresh')

  // An Alpha clone may not be able to use what it has finished, and what is still in training does not count.
  const entry = (level: number, ms: number) => ({
    skill_id: TYPES.capitalShips,
    finished_level: level,
    finish_date: new Date(clock.now().getTime() + ms).toISOString(),
  })
  eve.put(id, { queue: [entry(3, -HOUR), entry(4, 2 * HOUR)], inactiveLevels: { [TYPES.gunnery]: 1 } })
  const { dueAt } = await member.mutate('refreshCharacterData', undefined, 'dueAt')
  expect([new Date(dueAt).getTime() - clock.now().getTime(), await pass(0)]).toEqual([MINUTE, []])
  await pass(MINUTE)
  expect(await check(ada, 'skills')).toContain('(has II)')
  eve.put(id, { inactiveLevels: {} })
  await member.mutate('refreshCharacterData', undefined, 'dueAt')
  await pass(MINUTE)
  expect([await check(ada, 'skills'), await standing()]).toEqual([
    expect.stringContaining('(has III)'),
    [0, 0],
  ])
  await pass(7 * HOUR)
  expect(await standing()).toEqual([1, 0])

  // Neither an outage of the queue nor nonsense takes a level away.
  for (const fault of [
    ({ path }) => path.endsWith('/skillqueue') && failure(503, 'Down'),
    ({ path }) => path.endsWith('/skills') && ok({ skills: [], total_sp: 0 }),
    ({ path }) => path.endsWith('/skills') && ok({ skills: 'none' }),
  ]) {
    eve.esi.fault = fault
    expect((await pass(7 * HOUR)).length).toBeGreaterThan(0)
    expect(await check(ada, 'skills')).toMatch(/^PASS/)
  }
  eve.esi.fault = undefined
  await pass(HOUR)

  await member.mutate('revokeEveTokens', { characterId: id })
  await settle()
  expect(await standing()).toEqual([1, 1])
  await browser.grant(id)
  await settle()
  expect(await standing()).toEqual([1, 0])

  // A section that EVE keeps refusing is asked for a few times a day, and in the end counts as missing.
  eve.esi.fault = ({ path }) => path.endsWith('/skills') && failure(403, 'Forbidden')
  await pass(7 * HOUR)
  await member.mutate('refreshCharacterData', undefined, 'dueAt')
  expect([await pass(30 * MINUTE), await check(ada, 'skills')]).toEqual([[], expect.stringMatching(/^PASS/)])
  await pass(4 * DAY)
  await pass(DAY)
  expect([await check(ada, 'skills'), await standing(), (await health()).message]).toEqual([
    'FAIL: Ada Vex has data that EVE refuses to give (Skills)',
    [1, 1],
    expect.stringContaining('Refused by EVE: 1.'),
  ])
  eve.esi.fault = undefined
  await pass(7 * HOUR)
  expect(await standing()).toEqual([1, 0])

  eve.sso.revoke(id)
  await pass(4 * HOUR)
  expect([await check(ada, 'skills'), await standing()]).toEqual(['FAIL: Ada Vex has no token', [1, 1]])
})

test('no backlog delays a member, and no fault of EVE moves a community', async () => {
  const { server, eve, clock, make, addMembers, settle, pass, health, context } = await setUp()
  const { prisma } = server.app.db
  const names = range(20).map((number) => `pilot${number}`)
  const users = await addMembers(names, capitalShips(4), [SKILLS_SCOPE])
  const ids: string[] = users.map(({ characterIds }) => characterIds[0])
  const state = async () => ({
    members: (await make.members(group)).length,
    grace: await prisma.gracePeriod.count(),
    holds: await prisma.hold.count({ where: { status: 'open' } }),
    alerts: await prisma.notification.count({ where: { kind: 'removals_held' } }),
  })

  // The first batch of the backlog hangs until the member has joined.
  const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
  eve.esi.fault = ({ path }) =>
    ids.some((id) => path.includes(id)) ? (reached.resolve(), released.promise) : undefined
  const filter = await make.filter('character-data.skills', SAMPLE_CONFIGS.skills, { graceDays: 3 })
  const group = await make.smartGroup('Capitals', [filter], { allowGrace: true })
  const strict = await make.smartGroup('Without grace', [filter])
  await reached.promise
  const [late] = await addMembers(['late'], capitalShips(4), [SKILLS_SCOPE])
  await expect.poll(() => make.members(group)).toEqual(['late'])
  released.resolve()
  ids.push(late.characterIds[0])
  await settle()
  const calm = { members: 21, grace: 0, holds: 0, alerts: 0 }
  expect(await state()).toEqual(calm)

  eve.esi.fault = eve.sso.fault = () => failure(503, 'Down')
  const counts = [(await pass(6 * HOUR)).length]
  for (const _ of range(3)) counts.push((await pass(20 * MINUTE)).length)
  expect(sum(counts)).toBeLessThan(21)
  expect(await state()).toEqual(calm)
  eve.esi.fault = eve.sso.fault = undefined
  await pass(HOUR)
  expect([await state(), await health()]).toEqual([
    calm,
    {
      name: 'Character data',
      isHealthy: true,
      message: 'Sections kept up to date: 21. Due now: 0. Age of the oldest, in hours: 0.',
    },
  ])

  // The first few losses have everybody fetched, so that the brake sees the whole fault within its hour.
  for (const id of ids) eve.put(id, capitalShips(1))
  const [fifth] = await context.sql<{
    at: Date
  }>`SELECT due_at AS at FROM fetches ORDER BY 1 OFFSET 4 LIMIT 1`
  const lastEvent = await prisma.event.findFirstOrThrow({ orderBy: { id: 'desc' } })
  await pass(fifth!.at.getTime() - clock.now().getTime() + MINUTE)
  await pass(MINUTE)
  const origins = await prisma.event.findMany({
    where: { id: { gt: lastEvent.id }, type: 'plugin_data_changed' },
  })
  expect(countBy(origins, ({ origin }) => origin)).toEqual({ automatic: 21 })
  expect(await state()).toEqual({ members: 21, grace: 21, holds: 1, alerts: 1 })
  expect(await make.members(strict)).toHaveLength(16)
  for (const id of ids) eve.put(id, capitalShips(4))
  await pass(6 * HOUR)
  expect(await state()).toEqual({ ...calm, alerts: 1 })

  for (const id of ids) eve.sso.revoke(id)
  await pass(4 * HOUR)
  await pass(2 * HOUR)
  expect(await state()).toEqual({ members: 21, grace: 0, holds: 1, alerts: 2 })
})

test('every section is fetched, with the items and places that it refers to', async () => {
  const world = await setUp({ alwaysKeep: [...FETCHED_SECTIONS] })
  const { server, eve, make, addMembers, settle, pass, check, refresh, context, listPaths } = world
  const hidden = range(30).map((number) => PLACES.keep + 1 + number)
  const pilot = {
    ...capitalShips(4),
    assets: [
      { item_id: 10 ** 12 + 5, type_id: TYPES.revelation, location_id: PLACES.keep, location_type: 'item' },
      { type_id: TYPES.crystal, location_id: 10 ** 12 + 5, location_type: 'item', location_flag: 'Cargo' },
      // This is in the ship that is being flown, which the list leaves out.
      { type_id: TYPES.laser, location_id: 2 * 10 ** 12, location_type: 'item', location_flag: 'HiSlot0' },
    ],
    roles: ['Accountant'],
    titles: { 4: '<color=0xff00ff00> Officer</color>' },
    jumpClones: [PLACES.keep],
    lastLogin: '2026-12-31T00:00:00Z',
  }
  eve.esi.pageSize = 2
  const scopes = [...ALL_SCOPES, STRUCTURES_SCOPE]
  const [ada] = await addMembers(['ada'], pilot, scopes)
  const [id] = ada.characterIds
  await pass(0)
  expect(eve.sso.requests).toEqual(['refresh'])
  const readStored = async () =>
    Object.fromEntries(
      (await make.read(ada, `characterData(contentOf: "${id}") { section content }`)).characterData.map(
        ({ section, content }) => [section, content],
      ),
    )
  expect(await readStored()).toEqual({
    skills: {
      points: 301_255,
      unallocatedPoints: 0,
      skills: [
        { id: TYPES.gunnery, level: 5 },
        { id: TYPES.capitalShips, level: 4 },
      ],
    },
    assets: [
      { typeId: TYPES.rifter, locationId: PLACES.jita, flag: 'Hangar' },
      { typeId: TYPES.crystal, locationId: PLACES.keep, flag: 'Cargo' },
      { typeId: TYPES.revelation, locationId: PLACES.keep, flag: 'Hangar' },
      { typeId: TYPES.laser, locationId: PLACES.jita, flag: 'HiSlot0' },
    ],
    clones: { homeLocationId: PLACES.tradeHub, jumpCloneLocationIds: [PLACES.keep] },
    logins: { lastLoginAt: '2026-12-31T00:00:00.000Z', lastLogoutAt: null },
    ship: { typeId: TYPES.rifter },
    location: { locationId: PLACES.jita },
    history: [{ corporationId: '98000001', joinedAt: '2020-01-01T00:00:00.000Z' }],
    birthday: { bornAt: '2020-01-01T00:00:00.000Z' },
  })
  const inDelve = { items: [DREADNOUGHTS], places: [DELVE] }
  expect(await check(ada, 'assets', inDelve)).toMatch(/^PASS/)

  // New roles and titles count only once Muster would have heard of a move.
  await pass(80 * MINUTE)
  expect(await readStored()).toMatchObject({ roles: ['Accountant'], titles: [{ id: 4, name: 'Officer' }] })
  expect(
    (await server.admin.query('{ findEveTitles(search: "off") { id name corporationName } }')).findEveTitles,
  ).toEqual([{ id: '98000001:4', name: 'Officer', corporationName: 'Home Corp' }])
  const director = { roles: ['Director'], corporationIds: ['98000001'] }
  eve.put(id, { at: 'enemy', roles: ['Director'] })
  const statuses = (await pass(DAY)).filter(({ path }) => path.startsWith(`/characters/${id}`))
  expect(statuses.filter(({ status }) => status === 304).length).toBe(6)
  expect(statuses.map(({ path }) => path)).not.toContain(`/characters/${id}`)
  expect(await check(ada, 'roles', director)).toMatch(/^FAIL/)
  await refresh()
  await settle()
  await pass(80 * MINUTE)
  await pass(80 * MINUTE)
  expect([await check(ada, 'roles', director), await check(ada, 'roles')]).toEqual([
    'FAIL: ada 1 is not in a corporation that counts',
    'PASS: ada 1 has the role Director',
  ])

  // Structures that refuse are asked about slowly and once, and then count against the member.
  const assets = hidden.map((location_id) => ({
    type_id: TYPES.revelation,
    location_id,
    location_type: 'item',
  }))
  eve.esi.pageSize = 1000
  const [bo] = await addMembers(['bo'], { assets }, scopes)
  const countRefusals = () => eve.esi.requests.filter(({ status }) => status === 403).length
  await settle()
  expect([countRefusals(), await check(bo, 'assets', inDelve)]).toEqual([
    20,
    expect.stringMatching(/^UNKNOWN/),
  ])
  await pass(HOUR)
  await pass(12 * HOUR)
  expect([countRefusals(), await check(bo, 'assets', { ...inDelve, negate: true })]).toEqual([
    30,
    'FAIL: bo 1 has an item or a place that EVE does not identify',
  ])

  // During a trial, nothing that needs a token is even tried.
  await server.app.db.prisma.trial.create({ data: { startedAt: server.app.now() } })
  await pass(10 * MINUTE)
  const before = eve.esi.requests.length
  await context.sql`UPDATE fetches SET due_at = ${server.app.now()} WHERE section = 'skills'`
  await pass(10 * MINUTE)
  expect(listPaths(before).filter((path) => path.endsWith('/skills'))).toEqual([])
  await server.app.db.prisma.trial.deleteMany()
  expect((await pass(20 * MINUTE)).filter(({ path }) => path.endsWith('/skills'))).toHaveLength(2)
})

test('new needs and characters are fetched promptly, and a daily repair mends what was missed', async () => {
  const { server, eve, make, addMembers, settle, pass, check, context, save, grant } = await setUp()
  const [ada] = await addMembers(['ada'], capitalShips(4), [SKILLS_SCOPE])
  const byName = { requiredLists: [{ name: 'Imported', skills: [{ name: 'capital ships', level: 4 }] }] }
  const group = await make.smartGroup('Veterans', [
    await make.filter('character-data.age', {}),
    await make.filter('character-data.skills', byName),
  ])
  await settle()
  expect(await check(ada, 'skills', byName)).toMatch(/^PASS/)
  eve.put('90000001')
  const bo = await make.user('bo', ['home'])
  await settle()
  expect(await check(bo, 'age')).toMatch(/^PASS/)

  const listRows = async () =>
    (
      await context.sql<{ row: string }>`
        SELECT user_id || ' ' || section AS row FROM sections UNION SELECT user_id || ' grant' FROM grants ORDER BY 1`
    ).map(({ row }) => row)
  await save(ada, 0, { ship: { typeId: TYPES.rifter } }, 'corptools')
  await grant(bo.characterIds)
  await context.sql`UPDATE sections SET user_id = '999' WHERE user_id = ${bo.id}`
  await pass(DAY)
  const kept = ['birthday', 'grant', 'ship', 'skills'].map((what) => `${ada.id} ${what}`)
  expect([await listRows(), await make.members(group)]).toEqual([kept, ['ada']])

  await server.admin.mutate('deleteGroup', { id: group.id })
  await pass(10 * MINUTE)
  expect([await pass(8 * DAY), await listRows()]).toEqual([[], [`${ada.id} grant`]])
})

test('an editor picks items and places by name, and pastes plans and fittings', async () => {
  const { server, eve, make, addMembers, settle, pass, listPaths } = await setUp({ alwaysKeep: ['clones'] })
  const find = async (query: string, search: string, client = server.admin) =>
    (
      await client.query(
        `query ($search: String!) { found: ${query}(search: $search) { kind name detail } }`,
        { search },
      )
    ).found.map(({ kind, name, detail }) => `${kind} ${name}${detail ? ` in ${detail}` : ''}`)
  const PARSE = 'query ($text: String!) { parseSkillList(text: $text) { name skills { name level } } }'
  const parse = async (text: string) => {
    const { name, skills } = (await server.admin.query(PARSE, { text })).parseSkillList
    return [name, ...skills.map((skill) => `${skill.name} ${skill.level}`)]
  }

  eve.esi.fault = () => failure(503, 'Down')
  await expect(find('findEvePlaces', 'Delve')).rejects.toThrow('EVE has not answered')
  await expect(parse('[Rifter, Tackle]')).rejects.toThrow('EVE has not answered')
  eve.esi.fault = undefined
  await pass(MINUTE)

  // Searches that overlap share their requests, or the stand-in would record a violation.
  const [suggested, ...found] = await Promise.all(
    ['', 'Revelation', 'dread', 'Ship', 'tritanium', '%'].map((text) => find('findEveItems', text)),
  )
  expect(suggested).toContain('category Module')
  expect(found).toEqual([
    ['type Revelation in Dreadnought'],
    ['group Dreadnought in Ship'],
    ['category Ship'],
    ['type Tritanium in Mineral'],
    [],
  ])
  expect([await find('findEveShips', 'ri'), await find('findEveShips', 'Tritanium')]).toEqual([
    ['type Rifter in Frigate', 'group Frigate in Ship'],
    [],
  ])
  expect([await find('findEvePlaces', 'Delve'), await find('findEvePlaces', 'jita')]).toEqual([
    ['region Delve'],
    ['system Jita in Kimotoro'],
  ])

  await make.users({ editor: [] }, ['smart_groups.manage'])
  const editor = await server.as('editor')
  await addMembers(['ada'], { home: PLACES.keep }, [...ALL_SCOPES, STRUCTURES_SCOPE])
  await settle()
  const keep = ['location The Keep in 1DQ1-A']
  expect([
    await find('findEveStations', 'keep'),
    await find('findEveStations', 'keep', editor),
    await find('findEveStations', 'the keep', editor),
    await find('findEveStations', ''),
  ]).toEqual([keep, [], keep, []])

  const fit =
    '[Revelation, Siege]\nDual Giga Pulse Laser I, Multifrequency XL\n\nSiege Module I /offline\nTritanium x50'
  const needed = ['Capital Ships 4', 'Gunnery 5', 'Spaceship Command 5', 'Tactical Weapon Reconfiguration 1']
  expect(await parse(fit)).toEqual(['Siege', ...needed])
  expect(await parse('Gunnery 5\ngunnery 2\n<localized hint="Capital Ships">КБТ*</localized> 3')).toEqual([
    'Capital Ships III',
    'Capital Ships 3',
    'Gunnery 5',
  ])
  await expect(parse('Gunnery 5\nRifter 3')).rejects.toThrow(/Line 2, .*Rifter 3.*: This is not a skill/)
  await expect(parse(`${fit}\nWarp Banana\nRifter\n${'x'.repeat(101)}`)).rejects.toThrow(
    /Line 6.*does not know.*Line 8/s,
  )

  const before = eve.esi.requests.length
  eve.esi.fault = () => failure(503, 'Down')
  expect([await parse(fit), await find('findEveItems', 'dread'), listPaths(before)]).toEqual([
    ['Siege', ...needed],
    found[1],
    [],
  ])
})
