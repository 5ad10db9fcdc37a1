import { expect, test } from 'vitest'
import { translatePythonFormat } from '../../server/import/python-formats.ts'
import { assertValidTemplate, formatNickname } from '../../server/services/accounts/nicknames.ts'
import { createFakeService, statuses, waitUntilSynced } from '../services/support.ts'
import { startServer } from '../support/server.ts'
import { community, getNotesByCode, importRows, pilot, row } from './export.ts'

const corporation = { id: '98000001', name: 'Night Freight', ticker: 'NIFR' }
const ada: any = { username: 'ada', mainCharacter: { id: '9', name: 'Ada Vance', corporation } }
const bo: any = { username: 'bo', mainCharacter: null }

// The expected names are Python's.
test.each([
  ['[{alliance_ticker}] {character_name}', true, '[] Ada Vance', '[] bo'],
  ['{character_name} (guest)', false, 'Ada Vance (guest)', '(guest)'],
  ['{{{corp_ticker}}} {username!s}', true, '{NIFR} ada', '{} bo'],
  ['{corp_name:.5}|{character_name[0]}', true, 'Night|A', '|b'],
  ['{corp_ticker:*^7}{username:>4.2s}', true, '*NIFR**  ad', '*******  bo'],
  ['<{character_id:3}|{character_id:03}|{character_id!s:3}>', true, '<  9|009|9  >', '<   |000|   >'],
])('the format %s gives the names that it gave in Alliance Auth', (format, defaults, ...names) => {
  const { template } = translatePythonFormat(format, defaults) as { template: string }
  assertValidTemplate(template)
  expect([ada, bo].map((user) => formatNickname(template, user, (name) => name))).toEqual(names)
})

test.each([
  '{nick}',
  '{}',
  '{corp_id:x}',
  '{corp_id:.3}',
  '{username!r}',
  '{username:{corp_id}}',
  '{username:1000}',
  '}',
  '',
])('the format "%s" is not translated', (format) =>
  expect(translatePythonFormat(format, true)).toEqual({ problem: expect.any(String) }),
)

test('a layout does not keep an empty value from taking its brackets, and a wrong one is refused', () => {
  expect(formatNickname('[{allianceTicker:_<5}] {characterName:.3}', ada, (name) => name)).toBe('Ada')
  expect(() => assertValidTemplate('{username:x}')).toThrow('"x" after {username} is not a layout')
})

const format = (pk: number, service_name: string, text: string, states: number[]) =>
  row('services.nameformatconfig', pk, { service_name, format: text, states, default_to_username: true })

test("the first format of a state wins, and an admin's templates stay", async () => {
  const plugins = ['smf', 'mumble'].map((id) => createFakeService({ id }).plugin)
  const server = await startServer({ config: { plugins } })
  const { admin, app } = server
  const guest = await app.db.prisma.state.findFirstOrThrow()
  await admin.mutate('setServiceNameTemplate', {
    serviceId: 'smf',
    stateId: guest.id,
    template: 'g-{username}',
  })
  await admin.mutate('setServiceNameTemplate', { serviceId: 'mumble', template: 'm-{username}' })
  const report = await importRows(server, [
    ...community(),
    format(10, 'smf', 'second {username}', [2]),
    format(9, 'smf', 'first {username}', [1, 2]),
    format(3, 'mumble', '{username}', [2]),
    format(4, 'openfire', '{corp_id:x}', [2]),
    format(5, 'openfire', '{username}', [1, 2]),
  ])

  expect(
    await app.db.tuples(
      `SELECT service_id, name, template FROM service_name_templates LEFT JOIN states s ON s.id = state_id ORDER BY 1, 2`,
    ),
  ).toEqual([
    ['mumble', null, 'm-{username}'],
    ['openfire', 'Guest', '{username}'],
    ['smf', 'Guest', 'g-{username}'],
    ['smf', 'Member', 'first {username}'],
    ['teamspeak3', null, '[{corpTicker?}]{characterOrUsername}'],
  ])
  expect(getNotesByCode(report)).toMatchObject({
    untranslated_name_formats: [
      'Openfire, Member: "{corp_id:x}" becomes "{characterName}", because templates have nothing like {corp_id:x}',
    ],
    kept_name_templates: [
      'Mumble, by default: [{corpTicker?}]{characterOrUsername}',
      'Mumble, Member: {username}',
      'SMF, Guest: first {username}',
    ],
  })
  // A service on record would make filters on it fail everybody.
  expect(await admin.query('{ services { id } }')).toEqual({ services: [{ id: 'mumble' }, { id: 'smf' }] })
})

test('after an import nobody is renamed on Discord, until an admin turns that on', async () => {
  const discord = createFakeService({ id: 'discord', hasAccess: () => true })
  discord.members.set('cy', { groupIds: [], nickname: 'By hand' })
  const server = await startServer({ config: { plugins: [discord.plugin] } })
  const { admin } = server
  const all = { serviceId: 'discord', all: true }
  const nickname = async () => (await waitUntilSynced(server), discord.members.get('cy')!.nickname)
  const account = row('discord.discorduser', 13, { uid: 7, username: 'cy' })
  const report = await importRows(server, [...community(), ...pilot(13, 'cy'), account])
  expect(getNotesByCode(report).renaming_off).toEqual(['Discord'])

  await admin.mutate('updateCharacter', { id: '90000013', name: 'Cy Renamed' })
  expect(await nickname()).toBe('By hand')
  expect(await admin.mutate('checkServiceDrift', all, 'report { findings { kind } }')).toMatchObject({
    report: { findings: [] },
  })
  expect(await admin.refusal('syncServiceNicknames', all)).toBe('renaming_off')
  expect(await statuses(admin, 'discord')).toEqual({ cy: 'SYNCED' })

  const turn = (isEnabled: boolean) =>
    admin.mutate('setServiceRenaming', { serviceId: 'discord', isEnabled }, 'service { isRenamingEnabled }')
  expect(await turn(true)).toMatchObject({ service: { isRenamingEnabled: true } })
  expect(await nickname()).toBe('Cy Renamed')
  await turn(false)
  await admin.mutate('updateCharacter', { id: '90000013', name: 'Cy Again' })
  expect(await nickname()).toBe('Cy Renamed')
  expect(await statuses(admin, 'discord')).toEqual({ cy: 'SYNCED' })
})
