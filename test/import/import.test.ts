import { hash as digest, pbkdf2Sync } from 'node:crypto'
import { hash as argon2 } from '@node-rs/argon2'
import { hash as bcrypt } from '@node-rs/bcrypt'
import { expect, test } from 'vitest'
import { AT, createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { character, community, filter, group, importRows, getNotesByCode, pilot, row } from './export.ts'

test('an import in any order forecasts the first run, changes no membership, and happens once', async () => {
  const server = await startServer()
  const { prisma } = server.app.db
  const before = await prisma.event.count()
  const rehearsal = await importRows(server, community(), { isDryRun: true })
  expect([await prisma.user.count(), await prisma.event.count()]).toEqual([1, before])

  const report = await importRows(server, community().toReversed())
  expect(report).toEqual({ ...rehearsal, isDryRun: false })
  expect(report.firstRun).toEqual([{ group: 'Fleet', add: ['ada'], remove: ['bob'], grace: [] }])
  expect(await prisma.event.findMany({ skip: before, orderBy: { id: 'asc' } })).toMatchObject([
    { type: 'community_imported' },
  ])
  expect(
    await server.admin.query(
      '{ user(id: 11) { username email state { name } mainCharacter { name alliance { id } } } group(id: 1) { description } }',
    ),
  ).toEqual({
    user: {
      username: 'ada',
      email: null,
      state: { name: 'Member' },
      mainCharacter: { name: 'ada main', alliance: null },
    },
    group: { description: 'Flies together.\n\nFor those at home.' },
  })

  const api = createCommunityBuilder(server)
  expect(await api.members({ id: '1' })).toEqual(['bob'])
  await api.run({ id: '1' })
  expect(await api.members({ id: '1' })).toEqual(['ada'])
  const made = [
    await api.user('new'),
    await api.group('New'),
    await api.state('New', 5),
    await api.filter('group', { ids: ['1'] }),
  ]
  expect(made.map(({ id }) => id)).toEqual(['13', '2', '3', '2'])
  await expect(importRows(server, [])).rejects.toThrow(/imported already.*add --complete/)
})

test("Django's hashes log in, and are replaced at the first login", async () => {
  const server = await startServer()
  const password = 'pässword 星'
  const hashes = {
    pbkdf2: `pbkdf2_sha256$1000$salt$${pbkdf2Sync(password, 'salt', 1000, 32, 'sha256').toString('base64')}`,
    argon2: `argon2${await argon2(password, { memoryCost: 512, timeCost: 2, parallelism: 8 })}`,
    sha1: `sha1$salt$${digest('sha1', `salt${password}`)}`,
    bcrypt: `bcrypt_sha256$${await bcrypt(digest('sha256', password), 4)}`,
  }
  const users = Object.entries({ ...hashes, old: 'md5$salt$0123' }).flatMap(([name, hash], at) =>
    pilot(20 + at, name, { password: hash }),
  )
  expect(getNotesByCode(await importRows(server, [...community(), ...users])).unsupported_passwords).toEqual([
    'old',
  ])

  const logIn = (identifier, given) => server.anonymous().refusal('login', { identifier, password: given })
  for (const username of Object.keys(hashes)) {
    expect(await logIn(username, 'wrong')).toBe('invalid_credentials')
    expect(await logIn(username, password)).toBeUndefined()
    const { hash } = await server.app.db.prisma.password.findFirstOrThrow({ where: { user: { username } } })
    expect(hash).toMatch(/^\$argon2id\$/)
    expect(await logIn(username, password)).toBeUndefined()
  }
  expect(await server.app.db.prisma.password.count()).toBe(4)
})

test('an equal name or id never merges with what is there', async () => {
  const server = await startServer()
  const api = createCommunityBuilder(server)
  const existing = await api.group('fleet')
  const report = await importRows(server, [
    ...community(),
    ...pilot(1, 'Root'),
    ...pilot(13, 'ADA'),
    ...pilot(14, 'ada_2'),
  ])
  expect(getNotesByCode(report)).toEqual({
    renamed_users: ['Root → Root_2', 'ADA → ADA_3'],
    renamed_groups: ['Fleet → Fleet_2'],
    renumbered: ['user Root: 1 → 15', 'group Fleet: 1 → 2'],
  })
  expect([await api.members(existing), await api.members({ id: '2' })]).toEqual([[], ['bob']])
  expect(
    await server.admin.query(
      '{ me { characters { id } } user(id: 15) { isSuperuser mainCharacter { name } } }',
    ),
  ).toEqual({
    me: { characters: [] },
    user: { isSuperuser: false, mainCharacter: { name: 'Root main' } },
  })
})

test('a state or character that Muster has already is refused by name', async () => {
  const server = await startServer()
  await createCommunityBuilder(server).state('Blue', 50)
  await server.admin.mutate('createCharacter', { id: '90000011', name: 'Twin', ...AT.home })
  const withState = (name, priority) =>
    importRows(server, [...community(), row('authentication.state', 3, { name, priority })])
  await expect(withState('blue', 7)).rejects.toThrow('The state "blue" has the name of another')
  await expect(withState('Allies', 50)).rejects.toThrow('"Allies" and "Blue" both have the priority 50')
  await expect(withState('Allies', 7)).rejects.toThrow('already: Twin (90000011)')
})

test('a faulty row is named, and nothing is saved', async () => {
  const server = await openTestApp()
  const faults: [object[], string | RegExp][] = [
    [pilot(20, 'eve', { groups: [9] }), /auth.user at line 17 refers to auth.group 9, which is not/],
    [pilot(20, 'eve', { state: 9 }), 'refers to authentication.state 9'],
    [pilot(20, 'eve', { user_permissions: [9] }), 'refers to auth.permission 9'],
    [pilot(20, 'eve').slice(1), 'authentication.userprofile 20 at line 19 refers to auth.user 20'],
    [pilot(20, 'eve').toSpliced(1, 1), 'refers to eveonline.evecharacter 20'],
    [pilot(20, 'eve', { is_active: 'yes' }), /auth.user 20 at line 17 is not as .*is_active/],
    [pilot(11, 'eve'), 'rows at lines 9 and 17 have the same pk, 11'],
    [group(2, 'Led', { group_leaders: [9] }), 'refers to auth.user 9'],
    [group(1, 'Again'), 'auth.group 1 at line 17 is in the export twice'],
    [[{ model: 'auth.group', pk: [2], fields: { name: 'Odd' } }], /^auth.group at line 17 .*pk: Expected/],
    [[{ model: 'auth.group', pk: 2 }], 'fields: Expected an object'],
    [group(2, 'Nested', { data: JSON.parse('['.repeat(101) + ']'.repeat(101)) }), '100 levels of nesting'],
    [[row('discord.discorduser', 9, { uid: 5 })], 'discord.discorduser 9 at line 17 refers to auth.user 9'],
    [[row('auth.group', undefined, { name: 'Keyless' })], '2 groups and settings for 1'],
  ]
  for (const [rows, message] of faults)
    await expect(importRows(server, [...community(), ...rows])).rejects.toThrow(message)
  const { user, state, organization } = server.app.db.prisma
  expect([await user.count(), await state.count(), await organization.count()]).toEqual([0, 1, 0])
})

test("a main is one of its user's characters, and a state is kept though the rules give another", async () => {
  const server = await startServer()
  const report = await importRows(server, [
    ...community(),
    ...['claims', 'borrows', 'bare'].map((username, at) => row('auth.user', 20 + at, { username })),
    character(20, 'Unowned'),
    character(21, 'Alt of ada'),
    row('authentication.characterownership', 21, { character: 21, user: 11 }),
    row('authentication.userprofile', 20, { user: 20, main_character: 20 }),
    row('authentication.userprofile', 21, { user: 21, main_character: 21 }),
  ])
  expect(getNotesByCode(report)).toEqual({
    no_profile: ['bare'],
    claimed_mains: ['claims (Unowned)'],
    dropped_mains: ['borrows (Alt of ada)'],
    misplaced_users: ['claims: Guest → Member'],
  })
  expect(
    await server.admin.query(
      '{ a: user(id: 20) { state { name } characters { name } } b: user(id: 21) { mainCharacter { id } } }',
    ),
  ).toEqual({
    a: { state: { name: 'Guest' }, characters: [{ name: 'Unowned' }] },
    b: { mainCharacter: null },
  })
})

test('a permission without an exact equivalent is kept, and allows nothing', async () => {
  const server = await startServer()
  const report = await importRows(server, [
    ...community(),
    row('contenttypes.contenttype', 1, { app_label: 'users', model: 'user' }),
    row('auth.permission', 1, { content_type: 1, codename: 'manage' }),
    ...group(2, 'Staff', {}, [
      ['group_management', 'auth', 'user'],
      ['access_mumble', 'mumble', 'mumbleuser'],
    ]),
    ...pilot(20, 'eve', { groups: [2], user_permissions: [1] }),
  ])
  expect(getNotesByCode(report)).toEqual({ inert_permissions: ['allianceauth.users.manage'] })
  const eve = await server.as('eve')
  expect((await eve.query('{ me { permissions } }')).me.permissions).toEqual([
    'allianceauth.users.manage',
    'groups.manage_members',
    'services.mumble.access',
  ])
  expect(await eve.refusal('createUser', { username: 'friend' })).toBe('forbidden')
})

test("other apps' filters and cycles arrive, are named, and remove nobody", async () => {
  const server = await startServer()
  const report = await importRows(server, [
    ...community(),
    ...group(2, 'Skilled'),
    ...pilot(20, 'eve', { groups: [2] }),
    ...filter(2, 'corptools.skillcheck', { name: 'Skills', level: 5 }),
    ...filter(3, 'securegroups.filterexpression', {
      name: 'Loop',
      first_term: 3,
      second_term: 1,
      operator: 'and',
    }),
    ...filter(4, 'securegroups.useringroupfilter', { name: 'Inside', groups: [2] }),
    ...filter(5, 'gone.rule', {}).slice(1),
    row('securegroups.smartgroup', 2, { group: 2, filters: [2, 3, 4, 5] }),
    row('bank.wallet', 1, { balance: 5 }),
  ])
  expect(getNotesByCode(report)).toEqual({
    unavailable_filters: [/^Skills: No installed/, /^Loop: .*Loop → Loop/, /^gone.rule 5: /].map((each) =>
      expect.stringMatching(each),
    ),
    missing_filters: ['gone.rule 5'],
    group_cycles: ['Skilled → Skilled'],
    blocked_groups: ['Skilled: needs Skills, Loop, gone.rule 5'],
    unread_models: ['bank.wallet: 1'],
  })
  expect(report.firstRun[1]).toMatchObject({ group: 'Skilled', add: [], remove: [], grace: [] })
  expect((await server.admin.query('{ filter(id: 2) { kind config isAvailable } }')).filter).toEqual({
    kind: 'allianceauth.corptools.skillcheck',
    config: { name: 'Skills', description: '', level: 5 },
    isAvailable: false,
  })
})

test('requests, grace records, webhooks and accounts come over, or the report says why not', async () => {
  const server = await openTestApp()
  const grace = (pk, user, expires, filterKey = 1) =>
    row('securegroups.graceperiodrecord', pk, { group: 1, user, grace_filter: filterKey, expires })
  const webhook = (pk) =>
    row('securegroups.groupupdatewebhook', pk, {
      group: pk,
      enabled: true,
      webhook: 'http://127.0.0.1:1/secret',
    })
  const report = await importRows(server, [
    ...community(),
    ...group(2, 'Plain'),
    ...pilot(13, 'eve', { groups: [1] }),
    ...filter(2, 'securegroups.discordactivefilter', { name: 'Discord' }),
    grace(1, 12, '2020-01-01T00:00:00Z'),
    grace(2, 13, '2030-01-01T00:00:00Z'),
    grace(3, 11, '2030-01-01T00:00:00Z'),
    grace(4, 12, '2030-01-01T00:00:00Z', 2),
    webhook(1),
    webhook(2),
    row('groupmanagement.grouprequest', 9, { user: 11, group: 2, leave_request: true }),
    row('groupmanagement.grouprequest', 10, { user: 11, group: 2, leave_request: false }),
    row('groupmanagement.requestlog', 1, {
      group: 2,
      request_type: null,
      request_info: 'bob:Plain',
      action: true,
      request_actor: 11,
      date: '2025-01-01T00:00:00Z',
    }),
    row('discord.discorduser', 11, { uid: 812_345_678_901_250_601n }),
    row('discord.discorduser', 12, { uid: 5 }),
    row('discord.discorduser', 13, { uid: 5 }),
    row('discourse.discourseuser', 11, { enabled: false }),
  ])
  expect(getNotesByCode(report)).toEqual({
    shared_accounts: expect.arrayContaining(['bob: discord 5', 'eve: discord 5']),
    renaming_off: ['Discord'],
    dropped_requests: ['ada in Plain'],
    dropped_graces: [
      'ada in Fleet, for At home: not a member',
      'bob in Fleet, for Discord: the group does not use this filter',
    ],
    dropped_webhooks: ['Plain'],
    unmanaged_services: ['Discord: 3'],
  })
  const { db, vault } = server.app
  expect(await db.tuples('SELECT user_id, is_overdue FROM grace_periods ORDER BY 1')).toEqual([
    [12, true],
    [13, false],
  ])
  expect(await db.tuples('SELECT external_id FROM service_accounts ORDER BY user_id')).toEqual([
    ['812345678901250601'],
    [null],
    [null],
  ])
  expect(await db.prisma.service.findMany()).toEqual([{ id: 'discord', title: 'Discord' }])
  expect(await db.prisma.groupRequest.findMany()).toMatchObject([{ kind: 'join' }])
  expect(await db.prisma.requestDecision.findMany()).toMatchObject([
    { username: 'bob', kind: 'removal', decidedBy: 'ada' },
  ])
  const { sealedUrl } = await db.prisma.webhook.findFirstOrThrow()
  expect(vault.decrypt('webhook', sealedUrl)).toBe('http://127.0.0.1:1/secret')
  expect(JSON.stringify([report, sealedUrl])).not.toContain('/secret')
})

test('a time is read in each of its usual spellings', async () => {
  const server = await openTestApp()
  const spellings = ['2025-01-02T03:04:05Z', '2025-01-02 03:04:05', '2025-01-02T05:04:05+0200']
  await importRows(
    server,
    spellings.map((time, at) => row('auth.user', at + 1, { username: time, date_joined: time })),
  )
  expect(await server.app.db.tuples('SELECT DISTINCT joined_at FROM users')).toEqual([
    [new Date('2025-01-02T03:04:05Z')],
  ])
})

test('a filter on no groups runs as it was imported and can be renamed, but the API saves no such list', async () => {
  const server = await startServer()
  const nobody = filter(2, 'securegroups.useringroupfilter', {
    name: 'None',
    groups: [],
    reversed_logic: true,
  })
  await importRows(server, [...community(), ...nobody])
  const { admin } = server
  const draft = { kind: 'filters.group', name: 'New', config: { ids: [], negate: true } }
  const refused = [{ field: 'config.ids', code: 'invalid' }]

  expect((await admin.attempt('createFilter', draft)).errors).toMatchObject(refused)
  expect((await admin.attempt('updateFilter', { id: '1', ...draft })).errors).toMatchObject(refused)
  await admin.mutate('updateFilter', { id: '2', name: 'Everyone' })
  expect((await createCommunityBuilder(server).audit({ id: '2' })).ada).toBe(
    'PASS: In none of the listed groups',
  )
})

test('users who have the same address in two spellings are both kept, and are reported', async () => {
  const report = await importRows(await startServer(), [
    ...community(),
    ...pilot(13, 'lena', { email: 'lena@bücherei.example' }),
    ...pilot(14, 'twin', { email: 'lena@xn--bcherei-n2a.example' }),
    ...pilot(15, 'cyd', { email: 'cyd@example.org' }),
  ])
  expect(getNotesByCode(report).shared_addresses).toEqual([
    'lena (lena@bücherei.example)',
    'twin (lena@xn--bcherei-n2a.example)',
  ])
})
