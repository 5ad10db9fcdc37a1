import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { repairOrganizationGroups } from '../../server/groups/organizations/members.ts'
import { findImportedIds } from '../../server/import/keys.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { community, filter, getNotesByCode, group, importRows, pilot, row } from './export.ts'
import { skillRows, skills } from './skills-plugin.ts'

const COMPLETE = { isCompletion: true }

/** Imports as release 0.1.0 did: no importer runs, and no key is stored. */
async function importAsFirstRelease({ app }, rows: object[]) {
  const { plugins } = app
  app.plugins = { ...plugins, all: [] }
  await importRows({ app }, rows)
  app.plugins = plugins
  await app.db.prisma.importKey.deleteMany()
  await app.db.prisma.serviceNameTemplate.deleteMany()
  await app.db.prisma.import.updateMany({ data: { finishedSteps: [] } })
}

test('a completion translates filters in place, runs each importer once, and is braked as an edit', async () => {
  const server = await startServer({ config: { plugins: [skills] } })
  const { admin, app } = server
  const api = createCommunityBuilder(server)
  const rows = [
    ...community(),
    ...skillRows(),
    ...[3, 4, 5].flatMap((pk) => filter(pk, 'audit.rule', { name: 'Twin', level: 5 })),
    ...range(20, 50).flatMap((pk) => pilot(pk, `pilot${pk}`, { groups: [2] })),
    ...group(3, 'Registered'),
    row('audit.compliance', 1, { group: 3 }),
  ]
  await expect(importRows(server, rows, COMPLETE)).rejects.toThrow('There is no import to complete')
  await importAsFirstRelease(server, rows)
  await admin.mutate('updateFilter', { id: '3', name: 'Mine', graceDays: 9 })
  await admin.mutate('updateFilter', { id: '4', kind: 'filters.group', config: { ids: ['1'] } })
  const listFilters = () =>
    app.db.tuples('SELECT id, kind, name, grace_days FROM filters WHERE id > 1 ORDER BY 1')
  const before = await listFilters()

  const rehearsal = await importRows(server, rows, { ...COMPLETE, isDryRun: true })
  expect(await listFilters()).toEqual(before)
  const report = await importRows(server, rows, COMPLETE)
  expect(report).toEqual({ ...rehearsal, isDryRun: false })
  expect(getNotesByCode(report)).toEqual({ translated_filters: ['Level 3', 'Mine', 'Masters'] })
  expect(report.firstRun[1]).toMatchObject({ group: 'Pilots', add: ['ada'], remove: { length: 30 } })
  expect(await listFilters()).toEqual([
    [2, 'skills.skilled', 'Level 3', 5],
    [3, 'skills.skilled', 'Mine', 9],
    [4, 'filters.group', 'Twin', 5],
    [5, 'skills.skilled', 'Masters', 5],
    [expect.any(Number), 'skills.skilled', 'Compliant', 0],
  ])

  await expect
    .poll(() => app.db.tuples('SELECT origin::text, count(*)::int FROM hold_entries GROUP BY 1'))
    .toEqual([['edit', 30]])
  await expect.poll(() => api.members({ id: '3' })).toEqual(['ada', 'bob'])
  expect(await api.members({ id: '2' })).toHaveLength(31)
  expect(await importRows(server, rows, COMPLETE)).toMatchObject({ importers: [], notes: [] })
})

test('without stored keys, rows are found although ids were taken and admins have made changes', async () => {
  const server = await startServer({ config: { plugins: [skills] } })
  const { admin, app } = server
  const api = createCommunityBuilder(server)
  await api.group('fleet')
  await api.state('Blue', 50)
  await api.filter('group', { ids: ['1'] })
  await api.filter('group', { ids: ['1'] })
  const rows = [
    ...community(),
    ...skillRows(),
    ...pilot(1, 'Root'),
    ...['bare', 'gone'].map((username, at) => row('auth.user', 13 + at, { username })),
    ...group(3, 'Deleted'),
  ]
  await importAsFirstRelease(server, rows)
  await app.db.query(`
    UPDATE users SET username = CASE id WHEN 11 THEN 'lovelace' ELSE 'renamed' END WHERE id IN (11, 13);
    UPDATE groups SET name = 'Aces' WHERE id = 2; UPDATE filters SET name = 'Mine' WHERE name = 'Level 3';
    DELETE FROM users WHERE id = 14; DELETE FROM groups WHERE id = 3`)
  await api.user('gone')
  await api.group('Deleted')

  const report = await importRows(server, rows, COMPLETE)
  expect(getNotesByCode(report)).toEqual({
    unmatched_rows: ['user gone', 'group Deleted'],
    translated_filters: ['Mine'],
  })
  const find = async (kind, ...keys) => Object.fromEntries(await findImportedIds(app.db, kind, keys))
  expect(await find('user', '1', '11', '12', '13', '14')).toEqual({ 1: '15', 11: '11', 12: '12', 13: '13' })
  expect(await find('group', '1', '2', '3')).toEqual({ 1: '4', 2: '2' })
  expect(await find('state', '1', '2')).toEqual({ 1: '1', 2: '3' })
  expect(await find('filter', '1', '2')).toEqual({ 1: '3', 2: '4' })
  await admin.mutate('deleteUser', { userId: '13' })
  expect(await find('user', '13')).toEqual({})
})

test('a fuller export completes what the first left out, and one of another community is refused', async () => {
  const server = await openTestApp({ config: { plugins: [skills] } })
  const rows = [...community(), ...skillRows()]
  await importRows(
    server,
    rows.filter(({ model }) => !model.startsWith('audit.')),
  )
  const others = [
    [...pilot(11, 'cyd').slice(0, 1), ...pilot(12, 'dan').slice(0, 1)],
    [...pilot(11, 'ada', { date_joined: '2021-01-01T00:00:00Z' })],
  ]
  for (const other of others)
    await expect(importRows(server, [...other, ...skillRows()], COMPLETE)).rejects.toThrow(
      'another community',
    )

  const report = await importRows(server, [...rows, ...pilot(13, 'newcomer')], COMPLETE)
  expect(getNotesByCode(report)).toEqual({
    unmatched_rows: ['user newcomer'],
    translated_filters: ['Level 3'],
  })
  expect(report.firstRun[1]).toEqual({ group: 'Pilots', add: ['ada'], remove: [], grace: [] })
  expect(await server.app.db.prisma.user.count()).toBe(2)
})

test("a completion brings autogroups, name formats and Mumble's passwords, and keeps what was set since", async () => {
  const server = await openTestApp()
  const { db } = server.app
  const hash = 'a'.repeat(40)
  const earlier = [
    ...community(),
    ...group(2, 'Corp Home'),
    ...group(3, 'Corp Deleted'),
    ...[11, 12].map((pk) => row('discord.discorduser', pk, { uid: pk, username: `user${pk}` })),
    ...[11, 12].map((pk) => row('mumble.mumbleuser', pk, { username: `user${pk}` })),
    ...filter(2, 'securegroups.discordactivatedfilter', { name: 'On Discord' }),
    ...filter(3, 'securegroups.discordactivatedfilter', { name: 'Not activated', negate_result: true }),
  ]
  await importAsFirstRelease(server, earlier)
  expect(await db.tuples('SELECT kind FROM filters WHERE id = 2')).toEqual([['filters.service']])
  await db.query(`
    UPDATE filters SET kind = 'allianceauth.securegroups.discordactivatedfilter',
      config = '{"name": "On Discord", "description": ""}' WHERE id = 2;
    DELETE FROM disabled_renamings;
    UPDATE groups SET name = 'Our Home' WHERE id = 2; DELETE FROM groups WHERE id = 3;
    UPDATE service_accounts SET external_id = '5' WHERE service_id = 'mumble' AND user_id = 12`)
  const complete = async (isDryRun: boolean) => {
    const rows = [
      ...earlier.filter(({ model }) => model !== 'mumble.mumbleuser'),
      ...[11, 12].map((pk) => row('mumble.mumbleuser', pk, { username: `user${pk}`, pwhash: hash })),
      row('eve_autogroups.autogroupsconfig', 1, {
        states: [2, 9],
        corp_groups: true,
        corp_group_prefix: 'Corp ',
      }),
      ...[2, 3].map((pk) => row('eve_autogroups.managedcorpgroup', pk, { group: pk, config: 1, corp: 1 })),
      row('services.nameformatconfig', 1, { service_name: 'discord', format: '{username}', states: [2] }),
    ]
    return getNotesByCode(await importRows(server, rows, { ...COMPLETE, isDryRun }))
  }

  const rule = { kind: 'corporation', prefix: '', nameSource: 'name', spaceReplacement: ' ' } as const
  await db.prisma.organizationGroupRule.create({ data: rule })
  const rehearsal = await complete(true)
  expect(rehearsal).toMatchObject({ kept_organization_rules: ['corporation'], renaming_off: ['Discord'] })
  await db.prisma.organizationGroupRule.deleteMany()

  await db.query(`UPDATE service_accounts SET wanted = '{}' WHERE service_id = 'discord' AND user_id = 11`)
  const notes = await complete(false)
  expect(notes).not.toHaveProperty('renaming_off')
  expect(notes).toMatchObject({
    dangling_references: [
      expect.stringMatching(/config 1 .*: state 9$/),
      expect.stringMatching(/: group 3$/),
    ],
    changing_names: ['Discord'],
    translated_filters: ['On Discord'],
    unavailable_filters: [expect.stringMatching(/^Not activated: Negated/)],
  })
  await repairOrganizationGroups(server.app)
  expect(
    await db.tuples('SELECT name, user_id FROM groups JOIN memberships ON id = group_id WHERE id > 1'),
  ).toEqual([['Our Home', 11]])
  expect(await db.prisma.serviceNameTemplate.count({ where: { serviceId: 'discord' } })).toBe(1)
  expect(
    await db.tuples(
      'SELECT user_id, imported_password_hash FROM service_accounts WHERE imported_username IS NOT NULL',
    ),
  ).toEqual([[11, hash]])
  expect(await complete(false)).not.toHaveProperty('dangling_references')
})
