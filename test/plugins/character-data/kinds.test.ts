import { expect, test } from 'vitest'
import { SECTIONS } from '../../../plugins/character-data/sections.ts'
import { saveUniverse } from '../../../plugins/character-data/storage/universe.ts'
import { updateCharacter } from '../../../server/characters/manage.ts'
import { OPERATOR } from '../../../server/platform/access/actor.ts'
import { DAY } from '../../../server/platform/time.ts'
import { AT, createCommunityBuilder, HOME } from '../../support/community.ts'
import { openTestApp } from '../../support/server.ts'
import {
  CAPITALS,
  DELVE,
  DREADNOUGHTS,
  KEEP,
  listSkills,
  SAMPLE_CONFIGS,
  trained,
  useCharacterData,
} from './support.ts'

const REVELATION = 19_720
const KEEP_ID = Number(KEEP.id)
const SYSTEM_ID = 30_004_759

/** No handler runs here, so whatever these tests show holds before the handlers have caught up. */
async function setUp() {
  const { app, clock } = await openTestApp()
  const community = createCommunityBuilder({ app } as any)
  const [ada, bo] = await community.users({ ada: ['home', 'home'], bo: [] })
  const data = useCharacterData({ app })
  await data.grant(ada.characterIds)
  const update = (id: string, fields: object) => updateCharacter(app, OPERATOR, { id, ...fields })
  return { ...data, app, clock, ada, bo, update }
}

test('skills: a failure names what is lacking, and lists can be split between characters', async () => {
  const { ada, save, check, context } = await setUp()
  await save(ada, 0, { skills: trained({ 20533: 2, 1: 1 }, 4_000_000, 1_000_000) })
  await save(ada, 1, { skills: trained({ 20533: 4 }) })
  const [capitals] = SAMPLE_CONFIGS.skills.requiredLists
  const onMain = (config: object) => check(ada, 'skills', { ...config, characters: 'main' })

  expect(await check(ada, 'skills')).toBe('PASS: ada 2 has the skills for Capitals')
  const [short, long] = [1, 8].map((count) => ({ name: `List of ${count}`, skills: listSkills(count) }))
  expect(await onMain({ alternativeLists: [long, capitals] })).toBe(
    'FAIL: ada 1 needs Capital Ships IV (has II)',
  )
  expect(await onMain({ requiredLists: [long] })).toMatch(/needs Skill 2 I \(not trained\), .* and 2 more$/)
  expect(
    await onMain({ requiredLists: [capitals, { name: 'V', skills: [{ ...CAPITALS, level: 5 }] }] }),
  ).toBe('FAIL: ada 1 needs Capital Ships V (has II)')
  const two = { requiredLists: [capitals], alternativeLists: [short, long] }
  expect(await check(ada, 'skills', two)).toMatch(/^FAIL/)
  expect(await check(ada, 'skills', { ...two, sameCharacter: false })).toMatch(/^PASS/)

  const byName = { requiredLists: [{ name: 'Named', skills: [{ name: 'capital ships', level: 4 }] }] }
  expect(await onMain(byName)).toBe('UNKNOWN: The skill capital ships is not identified yet')
  await saveUniverse(context, [{ kind: 'type', id: 20_533, name: 'Capital Ships' }])
  expect(await check(ada, 'skills', byName)).toBe('PASS: ada 2 has the skills for Named')

  expect(await check(ada, 'skill-points')).toMatch(/^PASS/)
  expect(
    await check(ada, 'skill-points', { points: 4_000_001, countUnallocated: false, characters: 'main' }),
  ).toBe('FAIL: ada 1 has fewer than 4\u202F000\u202F001 skill points')
})

test('assets and ships: what lacks a parent is unknown, until it cannot matter or is learnt', async () => {
  const { ada, save, check, answer, context, grant, clock } = await setUp()
  const hangar = { typeId: REVELATION, locationId: KEEP_ID, flag: 'Hangar' }
  await save(ada, 0, { assets: [hangar], ship: { typeId: REVELATION }, location: { locationId: SYSTEM_ID } })
  await save(ada, 1, { assets: [], ship: { typeId: 670 }, location: { locationId: SYSTEM_ID } })
  const outcome = async (config: object) =>
    (await check(ada, 'assets', { items: [DREADNOUGHTS], ...config })).split(':')[0]
  const hull = { kind: 'type', id: REVELATION, name: 'Revelation' }
  const ships = { kind: 'category', id: 6, name: 'Ship' }

  expect([
    await outcome({}),
    await outcome({ flags: ['Cargo'] }),
    await outcome({ items: [DREADNOUGHTS, hull] }),
  ]).toEqual(['UNKNOWN', 'FAIL', 'PASS'])
  const { validUntil } = await answer(ada, 'assets', SAMPLE_CONFIGS.assets)
  expect(validUntil!.getTime() - clock.now().getTime()).toBe(15 * 60_000)

  await saveUniverse(context, [
    { kind: 'type', id: REVELATION, parentId: 485 },
    { kind: 'type', id: 670, parentId: 29 },
  ])
  expect([await outcome({}), await outcome({ items: [ships] }), await outcome({ places: [DELVE] })]).toEqual([
    'PASS',
    'UNKNOWN',
    'UNKNOWN',
  ])
  expect(await outcome({ places: [{ ...KEEP, kind: 'location', id: 60_003_760 }] })).toBe('FAIL')

  // A structure that EVE will not identify could be anywhere, which is no way to pass.
  await saveUniverse(context, [{ kind: 'location', id: KEEP_ID, isRefused: true }])
  expect([await outcome({ places: [DELVE] }), await outcome({ places: [DELVE], negate: true })]).toEqual([
    'FAIL',
    'FAIL',
  ])

  await saveUniverse(context, [
    { kind: 'group', id: 485, parentId: 6 },
    { kind: 'location', id: KEEP_ID, parentId: SYSTEM_ID },
    { kind: 'system', id: SYSTEM_ID, parentId: 20_000_696 },
  ])
  expect([await outcome({ places: [DELVE] }), await check(ada, 'ship')]).toEqual([
    'UNKNOWN',
    'UNKNOWN: ada 1 has an item or a place that is not identified yet',
  ])
  await saveUniverse(context, [{ kind: 'constellation', id: 20_000_696, parentId: Number(DELVE.id) }])
  expect(await check(ada, 'assets', { items: [ships], places: [DELVE] })).toBe(
    'PASS: ada 1 owns Ship in Delve',
  )
  expect(await outcome({ places: [{ ...DELVE, id: 10_000_002 }] })).toBe('FAIL')
  expect(await check(ada, 'ship')).toBe('PASS: ada 1 is aboard Dreadnought in Delve')

  await grant(ada.characterIds, [SECTIONS.ship.access!.scope])
  expect(await check(ada, 'ship', { ships: [DREADNOUGHTS] })).toMatch(/^PASS/)
  expect(await check(ada, 'ship')).toContain('FAIL: ada 1 has not granted access (Current location)')
})

test('days count from the exact moment, and public data needs no token', async () => {
  const { ada, save, check, answer, grant, clock, daysAgo } = await setUp()
  const corporationId = AT.home.corporation.id
  await save(ada, 0, {
    birthday: { bornAt: daysAgo(29) },
    history: [400, 29].map((days) => ({ corporationId, joinedAt: daysAgo(days) })),
    logins: { lastLoginAt: daysAgo(29), lastLogoutAt: daysAgo(28.5) },
  })
  const main = { characters: 'main' }
  const checkAll = () =>
    Promise.all(['age', 'time-in-corporation', 'last-login'].map((kind) => answer(ada, kind, main)))
  const validUntil = new Date(daysAgo(-1))

  clock.advance(DAY - 1)
  expect(await checkAll()).toMatchObject([false, false, true].map((each) => ({ check: each, validUntil })))
  clock.advance(1)
  expect(await checkAll()).toMatchObject([true, true, false].map((each) => ({ check: each })))
  expect(await check(ada, 'last-login', { ...main, countLogouts: true })).toBe(
    'PASS: ada 1 has played in the last 30 days',
  )

  await grant(ada.characterIds, [])
  expect(await check(ada, 'time-in-corporation')).toBe(
    'PASS: ada 1 joined the corporation at least 30 days ago',
  )
  clock.advance(2 * DAY)
  expect([await check(ada, 'age'), await check(ada, 'time-in-corporation')]).toEqual([
    'PASS: ada 1 is at least 30 days old',
    'UNKNOWN: ada 1 has no current data from EVE (Corporation history)',
  ])
})

test('roles, titles and history do not count in the next corporation', async () => {
  const { ada, save, check, update, grant, daysAgo } = await setUp()
  const corporationIds = [AT.home.corporation.id]
  await save(ada, 0, {
    roles: ['Director'],
    titles: [{ id: 4, name: 'Renamed' }],
    history: [{ corporationId: corporationIds[0]!, joinedAt: daysAgo(90) }],
  })
  const checks: [string, object][] = [
    ['roles', { roles: ['Director'], allianceIds: [HOME.id] }],
    ['roles', { roles: ['Director'], corporationIds }],
    ['titles', SAMPLE_CONFIGS.titles],
    ['titles', { titleNames: ['Renamed'], allianceIds: [HOME.id] }],
    ['time-in-corporation', {}],
    ['time-in-corporation', { corporationIds }],
    ['time-in-corporation', { corporationIds, countAfterLeaving: true }],
  ]
  const checkAll = (more = {}) =>
    Promise.all(
      checks.map(
        async ([kind, config]) => (await check(ada, kind, { ...config, ...more, characters: 'main' }))[0],
      ),
    ).then((outcomes) => outcomes.join(''))

  expect(await checkAll()).toBe('PPPPPPP')
  await update(ada.characterIds[0], AT.miners)
  expect([await checkAll(), await checkAll({ storedData: 'always' })]).toEqual(['UFFUUFP', 'FFFFFFP'])
  await save(ada, 0, { roles: [], titles: [{ id: 4, name: 'Other' }] })
  expect(await checkAll()).toBe('FFFFUFP')

  // A character elsewhere cannot have the title, so it hides nothing.
  await save(ada, 1, { titles: [] })
  await grant([ada.characterIds[0]], [])
  expect(await check(ada, 'titles', { ...SAMPLE_CONFIGS.titles, negate: true })).toMatch(/^PASS/)
})

test('clones, and users without characters, alts or a main', async () => {
  const { ada, bo, save, check, update } = await setUp()
  await save(ada, 0, { clones: { homeLocationId: KEEP_ID, jumpCloneLocationIds: [] } })
  await save(ada, 1, { clones: { homeLocationId: null, jumpCloneLocationIds: [60_003_760] } })
  expect([await check(ada, 'home-station'), await check(ada, 'jump-clone', {})]).toEqual([
    'PASS: ada 1 has its home in The Keep',
    'PASS: ada 2 has a jump clone in any station',
  ])
  expect(await check(ada, 'jump-clone', { stations: [KEEP], characters: 'alts' })).toBe(
    'FAIL: ada 2 does not have a jump clone in The Keep',
  )

  for (const [kind, config] of Object.entries(SAMPLE_CONFIGS))
    expect(await check(bo, kind, { ...config, negate: true })).toBe('FAIL: No characters')
  expect(await check(bo, 'registered', { allowNoCharacters: true })).toBe('PASS: No characters')

  await update(ada.characterIds[0], { ownerId: bo.id })
  expect(await check(bo, 'jump-clone', { characters: 'alts', negate: true })).toBe('PASS: No alts')
  expect(await check(ada, 'age', { negate: true, missingData: 'pass' })).toBe('FAIL: No main character')
  // The new owner has neither the token nor the data of the old one.
  expect(await check(bo, 'registered')).toBe('FAIL: ada 1 has no token')
  expect(await check(bo, 'home-station', { storedData: 'always' })).toBe('FAIL: ada 1 has no token')
})

test('a filter can keep to one imported app, until EVE has been asked', async () => {
  const { ada, save, check, grant, clock } = await setUp()
  await grant(ada.characterIds, [])
  await save(ada, 0, { skills: trained({ 20533: 3 }), registration: {} }, 'corptools')
  await save(ada, 1, { registration: {} }, 'corptools')
  clock.advance(DAY)
  await save(ada, 0, { skills: trained({ 20533: 4 }) }, 'memberaudit')
  const skills = (more: object) =>
    check(ada, 'skills', { ...SAMPLE_CONFIGS.skills, characters: 'main', ...more })
  const always = (importedFrom?: string) => skills({ storedData: 'always', importedFrom })
  const loaded = () => check(ada, 'registered', { storedData: 'whileRecent', useImportedRegistration: true })

  expect([await skills({}), await always('corptools'), await always(), await loaded()]).toEqual([
    'FAIL: ada 1 has no token',
    'FAIL: ada 1 needs Capital Ships IV (has III)',
    'PASS: ada 1 has the skills for Capitals',
    'PASS: ada 1 is registered, ada 2 is registered',
  ])
  clock.advance(2 * DAY)
  expect(await loaded()).toBe('FAIL: ada 1 has no token, ada 2 has no token')

  for (const position of [0, 1]) await save(ada, position, { skills: trained({ 20533: 1 }) })
  clock.advance(1)
  await save(ada, 0, { skills: trained({ 20533: 5 }) }, 'memberaudit')
  expect(await always('memberaudit')).toBe('FAIL: ada 1 needs Capital Ships IV (has I)')
  expect(await loaded()).toMatch(/^PASS/)
  expect(await check(ada, 'registered', { negate: true })).toMatch(/^PASS/)
})
