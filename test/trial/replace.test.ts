import { expect, test, vi } from 'vitest'
import { listTables } from '../../server/backup/catalog.ts'
import { CLEARED_TABLES, KEPT_TABLES, MIXED_TABLES } from '../../server/import/replacement/tables.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { character, filter, getNotesByCode, group, importRows, pilot, row } from '../import/export.ts'
import { importOnlySkills, skillRows } from '../import/skills-plugin.ts'
import { AT } from '../support/community.ts'
import { openTestApp } from '../support/server.ts'
import { dumpCommunity, exportWithAccounts, loadDifferences, settle, startTrialServer } from './support.ts'

const TRIAL = { isTrial: true }
const hash = (text: string) => `sha1$salt$${text.repeat(40)}`
const edit = (rows: any[], model: string, pk: number, fields: object) =>
  Object.assign(rows.find((each) => each.model === model && each.pk === pk).fields, fields)
const withoutUser = (rows: any[], pk: number) => rows.filter((each) => each.pk !== pk)

test('a replaced trial equals a first import of the newer export', async () => {
  const autogroups = row('eve_autogroups.autogroupsconfig', 1, { states: [1, 2], corp_groups: true })
  const older = [
    ...exportWithAccounts(['cy', 'dee']),
    ...skillRows(),
    ...group(3, 'Compliant'),
    ...group(4, 'Old'),
    autogroups,
    row('audit.compliance', 1, { group: 3 }),
    row('authentication.state', 3, { name: 'Blue', priority: 50 }),
    row('services.nameformatconfig', 1, { service_name: 'discord', format: '{username}', states: [2] }),
    row('securegroups.groupupdatewebhook', 1, { group: 1, enabled: true, webhook: 'https://example.org/a' }),
    row('openfire.openfireuser', 11, { username: 'ada' }),
  ]
  const newer = structuredClone(withoutUser(older, 14)).filter(
    ({ model, pk }) => !/^(services|openfire)\./.test(model) && pk !== 4,
  )
  newer.push(...pilot(15, 'eve'), ...group(5, 'Home'))
  edit(newer, 'auth.user', 11, { username: 'cy' })
  edit(newer, 'auth.user', 13, { username: 'ada' })
  edit(newer, 'authentication.state', 2, { priority: 50 })
  edit(newer, 'authentication.state', 3, { priority: 100 })
  edit(newer, 'eveonline.evecorporationinfo', 1, { corporation_name: 'New Home' })

  const open = () => openTestApp({ importOnlyPlugins: [importOnlySkills] })
  const [replaced, fresh] = [await open(), await open()]
  await importRows(replaced, older, TRIAL)
  await sweep(replaced.app)
  const before = await dumpCommunity(replaced)
  await expect(importRows(replaced, newer)).rejects.toThrow('running trial with this export, add --trial')
  await expect(
    importRows(replaced, pilot(11, 'zed', { date_joined: '2020-01-01T00:00:00Z' }), TRIAL),
  ).rejects.toThrow('another community')
  await expect(importRows(replaced, [...newer, ...pilot(16, 'zed', { state: 9 })], TRIAL)).rejects.toThrow(
    'state 9',
  )
  const dryRun = await importRows(replaced, newer, { ...TRIAL, isDryRun: true })
  expect(await dumpCommunity(replaced)).toEqual(before)
  expect(dryRun.isReplacement).toBe(true)
  expect(getNotesByCode(dryRun)).toMatchObject({
    gone_rows: ['group Old', 'user dee'],
    changed_own_rows: expect.arrayContaining(['group Home: deleted']),
  })

  const report = await importRows(fresh, newer, TRIAL)
  const expected = await dumpCommunity(fresh)
  await importRows(replaced, newer, TRIAL)
  expect(await dumpCommunity(replaced)).toEqual(expected)
  await importRows(replaced, older, TRIAL)
  await importRows(replaced, newer, TRIAL)
  expect(await importRows(replaced, newer, TRIAL)).toEqual({ ...report, isReplacement: true })
  expect(await dumpCommunity(replaced)).toEqual(expected)

  const tables = (await listTables(fresh.app.db))
    .filter(({ schema }) => schema === null)
    .map(({ name }) => name)
  expect(
    [...CLEARED_TABLES, ...MIXED_TABLES, ...KEPT_TABLES].toSorted(),
    'Decide in server/import/replacement what a newer export does to the table',
  ).toEqual(tables.toSorted())
})

test('a replacement keeps what was set up in Muster, and names what it overwrites', async () => {
  const older = [
    ...exportWithAccounts(['cy', 'dee', 'flo']),
    ...group(2, 'Officers'),
    ...group(3, 'Reused'),
    ...filter(2, 'securegroups.altcorpfilter', { name: 'Dropped', alt_corp: 1 }),
    row('authentication.state', 3, { name: 'Blue', priority: 50 }),
    row('services.nameformatconfig', 1, { service_name: 'discord', format: '{username}', states: [1, 2] }),
  ]
  edit(older, 'auth.user', 12, { password: hash('a'), groups: [1, 3] })
  const server = await startTrialServer(older, { hooks: { syncNickname() {} } })
  const { admin, app, community } = server
  const { prisma } = app.db
  const [ada, cy, dee] = [await server.as('ada'), await server.as('cy'), await server.as('dee')]
  const permissions = ['users.view']
  for (const userId of ['11', '13']) await admin.mutate('setUserPermissions', { userId, permissions })
  for (const groupId of ['2', '3']) await admin.mutate('setGroupPermissions', { groupId, permissions })
  await admin.mutate('setStatePermissions', { stateId: '2', permissions: ['groups.request'] })
  await admin.mutate('updateGroup', { id: '2', description: 'Mine' })
  await admin.mutate('addGroupMember', { groupId: '2', userId: '11' })
  await admin.mutate('addGroupMember', { groupId: '2', userId: '1' })
  await admin.mutate('deleteUser', { userId: '15' })
  await admin.mutate('setServiceNameTemplate', { serviceId: 'discord', stateId: '1', template: '' })
  await admin.mutate('setServiceNameTemplate', { serviceId: 'discord', template: '{corpName}' })
  await admin.mutate('setServiceRenaming', { serviceId: 'discord', isEnabled: true })
  await admin.mutate('createWebhook', { groupId: '1', url: 'https://discord.com/api/webhooks/1/a' })
  await prisma.password.createMany({ data: { userId: 11, hash: hash('b') } })
  await prisma.password.update({ where: { userId: 12 }, data: { hash: hash('c') } })
  const scouts = await community.group('Scouts', { stateIds: ['2'], members: [{ id: '11' }, { id: '13' }] })
  const blues = await community.group('Blues', { stateIds: ['3'] })
  const vetted = await community.smartGroup('Vetted', [{ id: '2' }], { isAuto: false })
  const twin = await community.user('eve', ['home'])
  const twinMain = await prisma.character.findFirstOrThrow({ where: { ownerId: Number(twin.id) } })
  await settle(server)

  const newer = withoutUser(structuredClone(older), 14).filter(
    ({ model, pk }) =>
      !(model === 'authentication.state' && pk === 3) && !(model.endsWith('filter') && pk === 2),
  )
  newer.push(...pilot(16, 'eve'), ...group(4, 'Scouts'))
  edit(newer, 'eveonline.evecharacter', 16, { character_id: Number(twinMain.id) })
  edit(newer, 'auth.user', 13, { username: 'mallory', date_joined: '2026-01-01T00:00:00Z' })
  edit(newer, 'auth.user', 12, { password: hash('d'), groups: [1] })
  edit(newer, 'auth.group', 3, { name: 'Strangers' })
  edit(newer, 'authentication.userprofile', 11, { state: 1 })
  edit(newer, 'eveonline.evecharacter', 11, character(11, 'ada main', 'Away').fields)
  await expect(importRows(server, newer, TRIAL)).rejects.toThrow('"Blues" is limited to the state "Blue"')
  await admin.mutate('deleteGroup', { id: blues.id })

  expect(getNotesByCode(await importRows(server, newer, TRIAL))).toMatchObject({
    overwritten_edits: [
      'character flo main: owner id was null',
      'group Officers: description was "Mine"',
      'state Member: had lost the permission services.discord.access',
      'user ada: had joined Officers',
      'user bob: had another password',
      'user flo: had been deleted',
    ],
    gone_rows: [
      'group Reused, with the permissions users.view',
      'state Blue',
      'user cy, with the permissions users.view',
      'user dee',
    ],
    changed_own_rows: expect.arrayContaining([
      'user ada: left Scouts_2, which is limited to other states',
      'group Scouts: name was "Scouts"',
      'user eve: deleted',
    ]),
    kept_filters: ['Dropped'],
    renumbered: [
      expect.stringMatching(/^user mallory: 13 → /),
      expect.stringMatching(/^group Strangers: 3 → /),
    ],
  })
  const second = getNotesByCode(await importRows(server, newer, TRIAL))
  expect(Object.keys(second)).not.toEqual(
    expect.arrayContaining([expect.stringMatching(/edits|own_rows|gone|renaming/)]),
  )
  await settle(server)

  expect(await ada.query('{ me { id permissions } }')).toEqual({ me: { id: '11', permissions } })
  for (const gone of [cy, dee]) expect(await gone.query('{ me { id } }')).toEqual({ me: null })
  const list = async (query: string) => (await app.db.tuples(query)).map((each) => each.join(' ').trim())
  expect(await list('SELECT username, id < 100, permissions FROM users ORDER BY id')).toEqual([
    'root true',
    'ada true users.view',
    'bob true',
    'flo true',
    'eve true',
    'mallory false',
  ])
  expect(
    await list(`SELECT name, permissions FROM groups WHERE permissions <> '{}' UNION ALL
    SELECT name, permissions FROM states WHERE id = 2`),
  ).toEqual(['Officers users.view', 'Member groups.request,services.discord.access'])
  expect(await list('SELECT user_id, right(hash, 1) FROM passwords WHERE user_id > 1 ORDER BY 1')).toEqual([
    '11 b',
    '12 d',
  ])
  expect(
    await list(
      `SELECT state_id, template FROM service_name_templates WHERE service_id = 'discord' ORDER BY 1`,
    ),
  ).toEqual(['2 {username}', '{corpName}'])
  expect(await list(`SELECT group_id, user_id FROM memberships WHERE group_id IN (2, ${scouts.id})`)).toEqual(
    ['2 1'],
  )
  expect(await list(`SELECT filter_id FROM smart_group_filters WHERE group_id = ${vetted.id}`)).toEqual(['2'])
  expect([await prisma.webhook.count(), await prisma.disabledRenaming.count()]).toEqual([1, 0])
  expect(await list(`SELECT user_id FROM events WHERE type = 'user_deleted' ORDER BY 1`)).toEqual([
    '13',
    '14',
    twin.id,
  ])

  await admin.mutate('goLive')
  await expect(importRows(server, newer, TRIAL)).rejects.toThrow('Only a trial can be replaced')
  expect([await prisma.trialRow.count(), await prisma.exportedUser.count()]).toEqual([0, 0])
})

test('the comparison explains each difference, before a sweep and after it, and reports can be read', async () => {
  const rows = [
    ...exportWithAccounts(['cy', 'dee', 'eve']),
    ...group(2, 'Elite'),
    ...filter(2, 'securegroups.useringroupfilter', { name: 'Flies', groups: [1] }),
    row('securegroups.smartgroup', 2, { group: 2, filters: [2], auto_group: false, can_grace: true }),
  ]
  edit(rows, 'authentication.state', 1, { permissions: [['access_discord', 'discord', 'discorduser']] })
  edit(rows, 'auth.user', 12, { groups: [1, 2] })
  for (const pk of [13, 14, 15]) edit(rows, 'auth.user', pk, { groups: [1] })
  edit(rows, 'authentication.userprofile', 13, { state: 1 })
  const server = await startTrialServer(rows, {
    config: { brake: { users: 1 } },
    hooks: { syncNickname() {} },
  })
  const { admin } = server

  const before = await loadDifferences(server)
  expect(before).toEqual({
    ada: [
      'DUE GROUP: null → Fleet. Passes the filters.',
      'DUE ROLE on Discord: null → Fleet. Passes the filters.',
    ],
    bob: [
      expect.stringMatching(/^DUE GROUP: Fleet → null. Fails: At home/),
      expect.stringMatching(/^GRACE GROUP: Elite → null. Fails: Flies/),
      expect.stringMatching(/^DUE ROLE on Discord: Fleet → null. Fails: At home/),
      expect.stringMatching(/^GRACE ROLE on Discord: Elite → null/),
    ],
    cy: [
      'DUE STATE: Guest → Member. The main character, cy main, is in Home.',
      expect.stringMatching(/^DUE ROLE on Discord: Guest → null/),
      expect.stringMatching(/^DUE ROLE on Discord: null → Member/),
    ],
  })
  await sweep(server.app)
  expect(JSON.stringify(await loadDifferences(server))).toBe(
    JSON.stringify(before).replaceAll(/DUE (GROUP|STATE)/g, 'DONE $1'),
  )

  await admin.mutate('deleteUser', { userId: '13' })
  await admin.mutate('setServiceRenaming', { serviceId: 'discord', isEnabled: true })
  await admin.mutate('setServiceNameTemplate', { serviceId: 'discord', stateId: '1', template: '{username}' })
  await admin.mutate('updateFilter', { id: '1', config: { ids: [AT.enemy.corporation.id] } })
  await settle(server)
  expect(await loadDifferences(server, 'kind: NAME')).toEqual({
    bob: ['DUE NAME on Discord: bob main → bob. The template is "{username}".'],
  })
  expect(await loadDifferences(server, 'search: "CY"')).toEqual({
    cy: [
      'DONE STATE: Guest → null. The user was deleted.',
      'DUE ACCOUNT on Discord: cy main → null. The user was deleted.',
    ],
  })
  expect(await loadDifferences(server, 'search: "fleet", kind: GROUP, last: 2')).toEqual({
    dee: [expect.stringMatching(/^HELD GROUP: Fleet → null. Fails: At home/)],
    eve: [expect.stringMatching(/^HELD GROUP: Fleet → null/)],
  })

  const compare = vi.spyOn(server.app, 'rehearse')
  await loadDifferences(server, 'first: 1')
  expect(compare).not.toHaveBeenCalled()
  await admin.mutate('setServiceRenaming', { serviceId: 'discord', isEnabled: false })
  expect(await loadDifferences(server, 'kind: NAME')).toEqual({})

  // Release 0.1.0 stored neither severities nor the time of the export.
  const REPORTS = `{ importReports { marksBlockedGroups notes { severity affected { totalCount items(limit: 1) } }
    firstRuns { groupName remove { items } } } }`
  const [current] = (await admin.query(REPORTS)).importReports
  expect(current.firstRuns).toContainEqual({ groupName: 'Fleet', remove: { items: ['bob'] } })
  const notes = ['renumbered', 'unavailable_filters'].map((code) => ({
    code,
    summary: '',
    items: [code, 'b'],
  }))
  const firstRun = [{ group: 'Fleet', add: [], remove: [], grace: [] }]
  await server.app.db.prisma.import.updateMany({
    data: { report: { imported: { users: 2 }, notes, firstRun } },
  })
  expect((await admin.query(REPORTS)).importReports).toMatchObject([
    {
      marksBlockedGroups: false,
      notes: [
        { severity: 'BROKEN', affected: { totalCount: 2, items: ['unavailable_filters'] } },
        { severity: 'CHANGED' },
      ],
    },
  ])
})
