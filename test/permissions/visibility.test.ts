import { expect, test } from 'vitest'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const NAME = ['id', 'username']
const STANDING = [...NAME, 'isActive', 'state { name }', 'mainCharacter { name }']
const EVERYTHING = [
  ...STANDING,
  'characters { name }',
  'ownPermissions',
  ...'email firstName lastName language isStaff isSuperuser hasPassword joinedAt lastLoginAt permissions'.split(
    ' ',
  ),
  'groups { name }',
  'apiTokens { name }',
  'serviceAccounts { username }',
]

/** Ada, who has an alt, is in Fleet. Lea leads it with Cole, and Otto leads another group. */
async function fleet() {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home', 'enemy'], { email: 'secret@example.org' })
  const [lea, cole, otto] = [
    await community.user('lea'),
    await community.user('cole'),
    await community.user('otto'),
  ]
  await community.user('max')
  const group = await community.group('Fleet', {
    isInternal: false,
    members: [ada],
    leaderIds: [lea.id, cole.id],
  })
  await community.smartGroup(group, [await community.filter('alliance', { ids: [HOME.id] })], {
    isAuto: false,
  })
  await community.group('Other', { leaderIds: [otto.id] })
  return { ...server, community, ada, group }
}

/** Those of the fields that the caller can read at the end of a path such as "group { leaders". */
async function readable(client: Client, path: string, fields = EVERYTHING) {
  const closing = '}'.repeat(path.split('{').length + 1)
  const codes = await Promise.all(fields.map((field) => client.errorCodes(`{ ${path} { ${field} ${closing}`)))
  expect(codes.flat().filter((code) => code !== 'forbidden' && code !== 'unauthenticated')).toEqual([])
  return fields.filter((_, position) => codes[position]!.length === 0)
}

test('what a caller sees of a user is the same by every path', async () => {
  const { as, anonymous, community, ada } = await fleet()
  const holder = async (permission: string) => {
    await community.user(permission, [], { permissions: [permission] })
    return as(permission)
  }
  const byName = 'user(username: "ada")'
  const byGroup = 'group(name: "Fleet") { members { nodes'
  const bySmartGroup = 'smartGroups { members { edges { node'
  const byAudit = 'smartGroup(name: "Fleet") { audit { nodes { user'
  const byList = 'users(search: "ada") { nodes'
  const byState = 'state(name: "Guest") { users(search: "ada") { nodes'
  const byAlt = `character(id: ${ada.characterIds[1]}) { owner`
  const byHistory = `character(id: ${ada.characterIds[1]}) { ownershipHistory { user`
  const asLeader = [byName, byGroup, bySmartGroup]
  const asAdmin = [...asLeader, byList, byState]

  const callers: [string, Client, string[], string[]][] = [
    ['anonymous', anonymous(), [], []],
    ['a member', await as('max'), [], []],
    ['the leader of another group', await as('otto'), [], []],
    ['a leader without the scope', await as('lea', { scopes: ['account.read'] }), [], []],
    ['herself without the scope', await as('ada', { scopes: ['groups.lead'] }), [], []],
    ['herself', await as('ada'), [byName], EVERYTHING],
    ['her leader', await as('lea'), [...asLeader, byAudit], STANDING],
    ['a manager of members', await holder('groups.manage_members'), asLeader, STANDING],
    ['an auditor', await holder('smart_groups.audit_all'), [...asAdmin, byAudit], STANDING],
    ['a token for states', await as('root', { scopes: ['states.manage'] }), asAdmin, STANDING],
    [
      'a manager of characters',
      await holder('characters.manage'),
      [...asAdmin, byAlt, byHistory],
      [...STANDING, 'characters { name }'],
    ],
    ['a viewer', await holder('users.view'), [...asAdmin, byAlt, byHistory], EVERYTHING],
  ]
  for (const [who, client, paths, fields] of callers) {
    for (const path of [...asAdmin, byAudit, byAlt, byHistory]) {
      const isOpen = paths.includes(path)
      expect(await readable(client, path, isOpen ? EVERYTHING : ['id']), `${who}: ${path}`).toEqual(
        isOpen ? fields : [],
      )
    }
  }
})

test('no side door shows more: fellow leaders, mains, payloads, searches and guessed names', async () => {
  const { as, community, ada, group } = await fleet()
  const lea = await as('lea')
  await community.user('gil', [], { permissions: ['permissions.grant'] })
  const gil = await as('gil')

  expect(await readable(lea, 'group(name: "Fleet") { leaders')).toEqual(NAME)
  expect(
    await readable(lea, 'user(username: "ada") { mainCharacter', [
      'name',
      'owner { id }',
      'ownerHash',
      'ownershipHistory { createdAt }',
    ]),
  ).toEqual(['name'])
  expect(await lea.errorCodes('{ user(username: "nobody") { id } }')).toEqual(['forbidden'])
  expect(
    await gil.errorCodes(
      `mutation { setUserPermissions(input: { userId: ${ada.id}, permissions: [] }) { user { email } } }`,
    ),
  ).toEqual(['forbidden'])
  expect(
    await gil.query(
      '{ mail: users(search: "secret") { totalCount } alt: users(search: "ada 2") { totalCount } }',
    ),
  ).toEqual({ mail: { totalCount: 0 }, alt: { totalCount: 0 } })

  await lea.mutate('removeGroupMember', { groupId: group.id, userId: ada.id })
  expect(await readable(lea, 'user(username: "ada")')).toEqual([])
})
