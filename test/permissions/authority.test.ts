import { defineFilter, definePlugin, ref, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import type { Client } from '../support/client.ts'
import { AT, createCommunityBuilder, ENEMY, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

/** What the deputy lacks, and must not be able to get or give. */
const permissions = ['services.vault.access']
const DEPUTY = [
  'users.manage',
  'characters.manage',
  'states.manage',
  'groups.manage',
  'smart_groups.manage',
  'permissions.grant',
]

type Attempt = [mutation: string, input: object]

async function withDeputy(options = {}) {
  const server = await startServer(options)
  const community = createCommunityBuilder(server)
  await server.app.db.prisma.service.create({ data: { id: 'vault', title: 'Vault' } })
  const self = await community.user('deputy', ['enemy'], { permissions: DEPUTY })
  const deputy = await server.as('deputy')
  const join = ({ id }): Attempt => ['addGroupMember', { groupId: id, userId: self.id }]
  const promote = () =>
    server.admin.mutate('setUserPermissions', { userId: self.id, permissions: [...DEPUTY, ...permissions] })
  return { ...server, community, self, deputy, join, promote }
}

/** The attempts that do not end as expected, each with what happened instead. */
async function findUnexpectedResults(client: Client, expected: string, attempts: Attempt[]) {
  const found: string[] = []
  for (const [name, input] of attempts) {
    const outcome = (await client.refusal(name, input)) ?? 'done'
    if (outcome !== expected) found.push(`${name}(${JSON.stringify(input)}): ${outcome}`)
  }
  return found
}

test('not by taking over an account', async () => {
  const { deputy, community, admin, self, promote } = await withDeputy()
  const holder = await community.user('holder', ['home'], { permissions })
  const [member, leader, deputyLeader] = [
    await community.user('member'),
    await community.user('leader'),
    await community.user('second'),
  ]
  const officers = await community.group('Officers', { members: [deputyLeader] })
  await community.group('Vault', {
    permissions,
    members: [member],
    leaderIds: [leader.id],
    leaderGroupIds: [officers.id],
  })
  const takeOver = ({ id: userId }): Attempt[] => [
    ['setUserPassword', { userId, password: 'a password of my own' }],
    ['setUserEmail', { userId, email: 'deputy@example.org' }],
    ['updateUser', { userId, firstName: 'Mine' }],
    ['createCharacter', { id: `7${userId}`, name: 'Key', ownerId: userId, ...AT.home }],
    ['setUserActive', { userId, isActive: false }],
    ['deleteUser', { userId }],
  ]
  const attempts: Attempt[] = [
    ['updateCharacter', { id: holder.characterIds[0], ownerHash: 'mine' }],
    ...[holder, member, leader, deputyLeader].flatMap(takeOver),
  ]
  const never: Attempt[] = [
    ...takeOver((await admin.query('{ me { id } }')).me),
    ['updateUser', { userId: self.id, isSuperuser: true }],
    ['createUser', { username: 'puppet', isSuperuser: true }],
  ]

  expect(await findUnexpectedResults(deputy, 'beyond_authority', attempts)).toEqual([])
  await promote()
  expect(await findUnexpectedResults(deputy, 'done', attempts)).toEqual([])
  expect(await findUnexpectedResults(deputy, 'beyond_authority', never)).toEqual([])
})

test('not by waking an account that an auto group would take', async () => {
  const { deputy, community, admin, promote } = await withDeputy()
  const [sleeper, plain] = [await community.user('sleeper', ['home']), await community.user('plain')]
  for (const { id } of [sleeper, plain]) await admin.mutate('setUserActive', { userId: id, isActive: false })
  await community.smartGroup(await community.group('Vault', { permissions }), [
    await community.filter('alliance', { ids: [HOME.id] }),
  ])
  const wake = ({ id }) => deputy.refusal('setUserActive', { userId: id, isActive: true })

  expect(await wake(sleeper)).toBe('beyond_authority')
  expect(await wake(plain)).toBeUndefined()
  await promote()
  expect(await wake(sleeper)).toBeUndefined()
})

test('not through a group, its leaders or the groups that lead it', async () => {
  const { deputy, community, self, join, promote } = await withDeputy()
  const council = await community.group('Council')
  const officers = await community.group('Officers', { leaderGroupIds: [council.id] })
  const vault = await community.group('Vault', { permissions, leaderGroupIds: [officers.id] })
  const own = await community.group('Own')
  const attempts = [vault, officers, council].flatMap(({ id }): Attempt[] => [
    ['updateGroup', { id, isInternal: false, isOpen: true, isPublic: true }],
    ['updateGroup', { id, leaderIds: [self.id] }],
    ['updateGroup', { id, leaderGroupIds: [own.id] }],
    ['createSmartGroup', { groupId: id, isAuto: true }],
    join({ id }),
    ['deleteGroup', { id }],
  ])

  expect(await deputy.refusal(...join(own))).toBeUndefined()
  expect(await findUnexpectedResults(deputy, 'beyond_authority', attempts)).toEqual([])
  await promote()
  expect(await findUnexpectedResults(deputy, 'done', attempts)).toEqual([])
})

test('not through filters, or anything that they read at any depth', async () => {
  const { deputy, community, self, join, promote } = await withDeputy()
  const [vouched, banned] = [
    await community.group('Vouched'),
    await community.group('Banned', { members: [self] }),
  ]
  const blue = await community.state('Blue', 50)
  const isVouched = await community.filter('group', { ids: [vouched.id] })
  const trusted = await community.smartGroup('Trusted', [isVouched])
  const terms = [
    await community.filter('group', { ids: [trusted.id] }),
    await community.filter('group', { ids: [banned.id], negate: true }),
    await community.filter('state', { ids: [blue.id] }),
  ]
  const rule = await community.filter('expression', { operator: 'all', terms: terms.map(({ id }) => id) })
  const vault = await community.smartGroup(await community.group('Vault', { permissions }), [rule])
  const unused = await community.filter('alliance', { ids: [HOME.id] })
  const rewrite = ({ id }): Attempt => [
    'updateFilter',
    { id, kind: 'filters.alliance', config: { ids: [ENEMY.id] } },
  ]
  const attempts: Attempt[] = [
    join(vouched),
    ['removeGroupMember', { groupId: banned.id, userId: self.id }],
    ['updateState', { id: blue.id, allianceIds: [ENEMY.id] }],
    rewrite(isVouched),
    ['updateSmartGroup', { id: trusted.id, filterIds: [unused.id] }],
    ['deleteSmartGroup', { id: trusted.id }],
    rewrite(terms[1]),
    rewrite(rule),
    ['updateSmartGroup', { id: vault.id, ignoreMissingFilters: true }],
    ['deleteSmartGroup', { id: vault.id }],
  ]

  expect(await deputy.refusal(...rewrite(unused))).toBeUndefined()
  expect(await findUnexpectedResults(deputy, 'beyond_authority', attempts)).toEqual([])
  await promote()
  expect(await findUnexpectedResults(deputy, 'done', attempts)).toEqual([])
})

test('not through a filter whose plugin is away', async () => {
  const inGroup = defineFilter({
    id: 'in-group',
    name: 'In a group',
    description: 'Names a group.',
    config: z.object({ groupId: ref.group() }),
    needs: ['groups'],
    auditFilter: () => new Map(),
  })
  const { community, join, self, stop, databaseUrl } = await withDeputy({
    config: { plugins: [definePlugin({ id: 'acme', filters: [inGroup] })] },
  })
  const [vouched, other] = [await community.group('Vouched'), await community.group('Other')]
  const filter = await community.filter('acme.in-group', { groupId: vouched.id })
  await community.smartGroup(await community.group('Vault', { permissions }), [filter], {
    requiresMain: false,
  })
  await stop()

  const deputy = await (await startServer({ databaseUrl })).as('deputy')
  expect(await deputy.refusal(...join(vouched))).toBe('beyond_authority')
  expect(await deputy.refusal('updateCharacter', { id: self.characterIds[0], ...AT.home })).toBe(
    'beyond_authority',
  )
  expect(await deputy.refusal(...join(other))).toBeUndefined()
})

test('not by a username that a filter may read', async () => {
  const kind = {
    name: 'Named',
    description: 'A test.',
    config: z.object({}),
    needs: [],
    auditFilter: () => new Map(),
  }
  const filters = [
    defineFilter({ ...kind, id: 'named' }),
    defineFilter({ ...kind, id: 'nameless', readsUsername: false }),
  ]
  const { deputy, community, self, promote } = await withDeputy({
    config: { plugins: [definePlugin({ id: 'acme', filters })] },
  })
  const rename = (username: string) => deputy.refusal('updateUser', { userId: self.id, username })
  await community.smartGroup(await community.group('Safe', { permissions }), [
    await community.filter('alliance', { ids: [HOME.id] }),
    await community.filter('acme.nameless', {}),
  ])
  expect(await rename('sheriff')).toBeUndefined()

  const terms = [
    (await community.filter('acme.named', {})).id,
    (await community.filter('acme.nameless', {}, { name: 'Other' })).id,
  ]
  await community.smartGroup(await community.group('Vault', { permissions }), [
    await community.filter('expression', { operator: 'all', terms }),
  ])
  expect(await rename('director')).toBe('beyond_authority')
  expect(await rename('sheriff')).toBeUndefined()
  await promote()
  expect(await rename('director')).toBeUndefined()
})

test('not through states, nor by taking away one that stands in the way', async () => {
  const { deputy, community, self, promote } = await withDeputy()
  const member = await community.state('Member', 100, { permissions, allianceIds: [ENEMY.id] })
  const probation = await community.state('Probation', 200, { characterIds: self.characterIds })
  const blue = await community.state('Blue', 50)
  await community.group('Vault', { permissions, stateIds: [blue.id] })
  const attempts: Attempt[] = [
    ['updateState', { id: blue.id, isPublic: true }],
    ['updateState', { id: member.id, priority: 300 }],
    ['updateState', { id: probation.id, priority: 60 }],
    ['updateState', { id: probation.id, characterIds: [] }],
    ['deleteState', { id: probation.id }],
  ]

  expect(await deputy.refusal('updateState', { id: probation.id, name: 'Trial' })).toBeUndefined()
  expect(await findUnexpectedResults(deputy, 'beyond_authority', attempts)).toEqual([])
  expect(await community.read(self, 'state { name }')).toEqual({ state: { name: 'Trial' } })
  await promote()
  expect(await findUnexpectedResults(deputy, 'done', attempts)).toEqual([])
})

test('not through characters', async () => {
  const { deputy, community, admin, self, promote } = await withDeputy()
  await community.state('Member', 100, { permissions, allianceIds: [HOME.id] })
  const puppet = await community.user('puppet')
  await admin.mutate('createCharacter', { id: '71', name: 'Alt', ownerId: self.id, ...AT.home })
  await deputy.mutate('createCharacter', { id: '72', name: 'Stray', ...AT.home })
  const byState: Attempt[] = [
    ['updateCharacter', { id: self.characterIds[0], ...AT.home }],
    ['setMainCharacter', { userId: self.id, characterId: '71' }],
    ['updateCharacter', { id: '72', ownerId: puppet.id }],
    ['createCharacter', { id: '73', name: 'New', ownerId: puppet.id, ...AT.home }],
  ]
  expect(await findUnexpectedResults(deputy, 'beyond_authority', byState)).toEqual([])

  const noEnemyAlt = await community.filter('alliance', { ids: [ENEMY.id], negate: true })
  const suspect = await community.user('suspect', ['militia', 'enemy', 'enemy', 'enemy'])
  await community.smartGroup(await community.group('Vault', { permissions }), [noEnemyAlt], {
    requiresMain: false,
  })
  const byFilter: Attempt[] = [
    ['deleteCharacter', { id: suspect.characterIds[1] }],
    ['updateCharacter', { id: suspect.characterIds[2], ownerId: null }],
    ['updateCharacter', { id: suspect.characterIds[3], alliance: null }],
  ]
  expect(await findUnexpectedResults(deputy, 'beyond_authority', byFilter)).toEqual([])
  await promote()
  expect(await findUnexpectedResults(deputy, 'done', [...byState, ...byFilter])).toEqual([])
})

test('a limited token has only the authority of its scopes, even for a superuser', async () => {
  const { as, admin, community } = await withDeputy()
  const token = await as('root', { scopes: DEPUTY })
  const { id: userId } = (await admin.query('{ me { id } }')).me
  const vault = await community.group('Vault', { permissions })

  expect(
    await findUnexpectedResults(token, 'beyond_authority', [
      ['setUserPassword', { userId, password: 'a password of my own' }],
      ['setUserPermissions', { userId, permissions }],
      ['addGroupMember', { groupId: vault.id, userId }],
      ['createUser', { username: 'puppet', isSuperuser: true }],
    ]),
  ).toEqual([])
  expect(await token.refusal('createApiToken', { name: 'unlimited' })).toBe('forbidden')
})

test('a restricted group, what feeds it and its members are left to superusers', async () => {
  const { deputy, community, admin, join } = await withDeputy()
  const [director, officers] = [await community.user('director'), await community.group('Officers')]
  const board = await community.group('Board', {
    isRestricted: true,
    members: [director],
    leaderGroupIds: [officers.id],
  })
  const attempts: Attempt[] = [
    ['createGroup', { name: 'Shadow board', isRestricted: true }],
    ['setUserPassword', { userId: director.id, password: 'a password of my own' }],
    ['setGroupPermissions', { groupId: board.id, permissions: ['users.manage'] }],
    join(officers),
    join(board),
    ['updateGroup', { id: board.id, isRestricted: false }],
    ['deleteGroup', { id: board.id }],
  ]

  expect(await findUnexpectedResults(deputy, 'beyond_authority', attempts)).toEqual([])
  expect(await findUnexpectedResults(admin, 'done', attempts)).toEqual([])
})
