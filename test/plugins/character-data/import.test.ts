import { expect, test } from 'vitest'
import { DAY } from '../../../server/platform/time.ts'
import { character, community, filter, getNotesByCode, importRows, row } from '../../import/export.ts'
import { openTestApp, testClock } from '../../support/server.ts'
import { trained, useCharacterData } from './support.ts'

const NOW = '2026-12-01T12:00:00Z'
const daysBefore = (days: number) => new Date(Date.parse(NOW) - days * DAY).toISOString()
const ADA = { id: '11', characterIds: ['90000011', '90000013'] }
const BOB = { id: '12', characterIds: ['90000012'] }
const KEEP = 1_040_000_000_001

/** The wallet module is off. Ada's two characters are up to date, and Bob's has not been updated for a week. */
const audit = (pk: number, age: number) =>
  row('corptools.characteraudit', pk, {
    character: pk,
    active: age === 0,
    last_known_login: daysBefore(25),
    update_timestamps: Object.fromEntries(
      ['pub_data', 'skills', 'assets', 'roles', 'notif', 'login'].map((name) => [name, daysBefore(age)]),
    ),
  })
const asset = (pk: number, type_id: number, location_id: number, location_flag: string) =>
  row('corptools.characterasset', pk, { character: 13, item_id: pk, type_id, location_id, location_flag })
const joining = (pk: number, corporation_id: number, days: number) =>
  row('corptools.corporationhistory', pk, { character: 11, corporation_id, start_date: daysBefore(days) })

const ROWS = [
  ...community(),
  // This dates the export.
  row('auth.user', 14, { username: 'cy', last_login: NOW }),
  character(13, 'ada alt'),
  row('authentication.characterownership', 13, { character: 13, user: 11 }),
  row('eveonline.evecorporationinfo', 2, { corporation_id: 98_000_009, corporation_name: 'Former' }),
  row('eve_sde.itemtype', 3300, { name: 'Gunnery', group: 255 }),
  row('eve_sde.solarsystem', 30_000_142, { name: 'Jita', constellation: null }),
  row('corptools.evelocation', KEEP, { location_name: 'The Keep', system: 30_000_142 }),
  row('corptools.corptoolsconfiguration', 1, { disable_update_roles: true }),
  audit(11, 0),
  audit(12, 7),
  audit(13, 0),
  ...[11, 12, 99].map((pk) =>
    row('corptools.skill', pk, { character: pk, skill_id: 3300, active_skill_level: 4 }),
  ),
  row('corptools.skilllist', 1, { name: 'Guns', skill_list: '{"Gunnery": "4", "Drones": 0}' }),
  asset(1, 587, KEEP, 'Hangar'),
  asset(2, 34, 1, 'Cargo'),
  asset(3, 35, 3, 'Cargo'),
  joining(1, 98_000_009, 100),
  joining(2, 98_000_001, 10),
  row('corptools.corporationhistory', 3, {
    character: 12,
    corporation_id: 98_000_002,
    start_date: daysBefore(5),
  }),
  row('memberaudit.character', 1, { eve_character: 12 }),
  row('memberaudit.charactercloneinfo', 7, { character: 1, home_location: KEEP }),
  row('memberaudit.characterrole', 1, { character: 1, location: 'UV', role: 'HT3' }),
  row('memberaudit.characterupdatestatus', 1, {
    character: 1,
    section: 'roles',
    is_success: false,
    run_finished_at: NOW,
    update_finished_at: daysBefore(9),
  }),
]

const minerals = { types: [34], systems: [30_000_142] }

/** Each filter with its answers for Ada and for Bob, or with what the report says of it. */
const CASES: [model: string, fields: object, result: string][] = [
  ['corptools.fullyloadedfilter', {}, 'PASS FAIL'],
  ['corptools.lastloginfilter', { days_since_login: 30 }, 'PASS FAIL'],
  ['corptools.updatesectionfilter', { sections: ['assets', 'wallet'], reversed_logic: true }, 'FAIL PASS'],
  ['corptools.skillfilter', { required_skill_lists: [1] }, 'PASS PASS'],
  ['corptools.skillfilter', { required_skill_lists: [1], exclude_main_character: true }, 'FAIL FAIL'],
  [
    'corptools.assetsfilter',
    { ...minerals, location_flags: ['Cargo'], exclude_main_character: true },
    'PASS FAIL',
  ],
  ['corptools.assetsfilter', { ...minerals, location_flags: ['Hangar'], reversed_logic: true }, 'PASS PASS'],
  ['corptools.timeincorpfilter', { days_in_corp: 30, corp: 2 }, 'PASS FAIL'],
  ['corptools.timeincorpfilter', { days_in_corp: 30, corp: 1, reversed_logic: true }, 'PASS FAIL'],
  ['memberaudit_securegroups.homestationfilter', { home_station: KEEP }, 'FAIL PASS'],
  ['corptools.rolefilter', {}, 'nobody'],
  ['corptools.jumpclonefilter', {}, 'nobody'],
  ['corptools.assetsfilter', { reversed_logic: true }, 'everybody'],
  ['corptools.skillfilter', { required_skill_lists: [8] }, 'Its skill list 8 is not in the export.'],
  ['corptools.rolefilter', { has_director: true, corp_filter: 8 }, 'Its corporation 8 is not in the export.'],
  ['corptools.pveiskfilter', {}, 'It needs the wallet journal, which Muster does not fetch.'],
  [
    'corptools.updatesectionfilter',
    { sections: ['wallet'] },
    'It asks for nothing that Muster fetches with a token: wallet.',
  ],
]

test('newer, empty and broken filters are translated, and imported data ages only once Muster fetches', async () => {
  const server = await openTestApp({ clock: testClock(NOW) })
  const { app, clock } = server
  const { check, grant, save, context } = useCharacterData(server)
  const filters = CASES.flatMap(([model, fields], index) =>
    filter(100 + index, model, { name: `${index}`, ...fields }),
  )
  const report = await importRows(server, [...ROWS, ...filters], { isTrial: true })

  const notes = getNotesByCode(report)
  const stored = await app.db.prisma.filter.findMany({ where: { id: { gte: 100 } }, orderBy: { id: 'asc' } })
  async function getResult(index: number) {
    const { kind, config } = stored[index]!
    const note = [...notes.unavailable_filters, ...notes.constant_filters].find((item) =>
      item.startsWith(`${index}: `),
    )
    if (note) return note.replace(/^\d+: /, '')
    const answers = [ADA, BOB].map((user) =>
      check(user, kind.replace('character-data.', ''), config as object),
    )
    return (await Promise.all(answers)).map((answer) => answer.split(':')[0]).join(' ')
  }
  expect(await Promise.all(CASES.map((_, index) => getResult(index)))).toEqual(
    CASES.map(([, , result]) => result),
  )
  expect(stored[0]!.config).toMatchObject({ sections: ['skills', 'assets'] })
  expect(stored[12]).toMatchObject({ kind: 'filters.group', config: { ids: [], negate: true } })
  const itemsOf = (text: string) =>
    report.notes.flatMap(({ summary, items }) => (summary.includes(text) ? items : []))
  expect(itemsOf('(missingData)')).toEqual(['6'])
  expect(itemsOf('(storedData)')).toEqual(['3', '4', '5', '6', '9'])
  expect(itemsOf('does not fetch')).toEqual(['0: notif', '2: wallet'])
  expect(itemsOf('other rows refer to')).toEqual(['corptools 99'])

  // A filter that is added later finds the data too, with its age.
  const role = { roles: ['Hangar_Take_3'], importedFrom: 'memberaudit' }
  await grant(ADA.characterIds)
  expect(await check(ADA, 'roles', { roles: ['Director'] })).toMatch(/^FAIL/)
  expect(await check(ADA, 'roles', { roles: ['Diplomat'] })).toMatch(/^UNKNOWN/)
  expect(await check(BOB, 'roles', { ...role, storedData: 'always' })).toMatch(/^PASS/)
  expect(await check(BOB, 'roles', { ...role, storedData: 'whileRecent' })).toMatch(/^FAIL/)

  const getRecentResults = async () => [await getResult(0), await getResult(1)]
  const fetchSkills = () => save(BOB, 0, { skills: trained({}) })
  await fetchSkills()
  clock.advance(20 * DAY)
  await app.db.prisma.trial.deleteMany()
  await save(BOB, 0, { history: [] })
  clock.advance(20 * DAY)
  await fetchSkills()
  clock.advance(3 * DAY - 1)
  await fetchSkills()
  expect(await getRecentResults()).toEqual(['PASS FAIL', 'PASS FAIL'])
  clock.advance(1)
  expect(await getRecentResults()).toEqual(['FAIL FAIL', 'FAIL FAIL'])

  const { importers } = app.plugins.all.find(({ id }) => id === 'character-data')!
  for (const importer of importers!) await importer.clear(context)
  expect(await context.sql`SELECT source FROM sections UNION SELECT source FROM frozen_imports`).toEqual([
    { source: 'eve' },
  ])
})
