import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a user without any character is a full user', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user(' Ada ', [], { email: 'ada@example.org', firstName: 'Ada' })
  await community.group('Staff', { members: [ada], permissions: ['users.view'] })

  const query =
    '{ me { username email firstName joinedAt hasPassword state { name } mainCharacter { id } characters { id } groups { name } permissions } }'
  expect((await (await server.as('ada')).query(query)).me).toEqual({
    username: 'Ada',
    email: 'ada@example.org',
    firstName: 'Ada',
    joinedAt: server.clock.now().toISOString(),
    hasPassword: false,
    state: { name: 'Guest' },
    mainCharacter: null,
    characters: [],
    groups: [{ name: 'Staff' }],
    permissions: ['users.view'],
  })
})

test('bad input is refused with its field and a code, and makes no user', async () => {
  const { admin } = await startServer()
  const problems = async (input) =>
    (await admin.attempt('createUser', input)).errors.map(({ field, code }) => `${field} ${code}`)

  expect(await problems({ username: 'ROOT' })).toEqual(['username username_unique'])
  expect(await problems({ username: 'ｒｏｏｔ' })).toEqual(['username username_unique'])
  expect(await problems({ username: ' ', email: 'nowhere' })).toEqual(['username blank', 'email invalid'])
  expect(await problems({ username: 'a'.repeat(151) })).toEqual(['username too_long'])
  expect(await problems({ username: 'ada', lastName: 'a\0b' })).toEqual(['lastName invalid'])
  expect(await problems({ username: 'ada', password: 'short' })).toEqual(['password password_too_short'])
  for (const userId of ['999', 'ada', '-1', '99999999999'])
    expect(await admin.refusal('updateUser', { userId })).toBe('not_found')
  expect(await admin.query('{ users { totalCount } }')).toEqual({ users: { totalCount: 1 } })
})

test('users are found by id, by name in any case, and by search', async () => {
  const server = await startServer()
  const { admin } = server
  const ada = await createCommunityBuilder(server).user('ada', ['home', 'enemy'], { lastName: 'Byron' })
  const bo = await createCommunityBuilder(server).user('b_o')
  await admin.mutate('setUserEmail', { userId: bo.id, email: 'bo@example.org' })
  await admin.mutate('updateUser', { userId: ada.id, username: 'Lovelace' })
  const found = async (search: string) =>
    usernames(
      (
        await admin.query('query ($search: String) { users(search: $search) { nodes { username } } }', {
          search,
        })
      ).users,
    )

  expect(
    await admin.query(
      `{ id: user(id: ${bo.id}) { username } name: user(username: "LOVELACE") { id } gone: user(username: "ada") { id } }`,
    ),
  ).toEqual({ id: { username: 'b_o' }, name: { id: ada.id }, gone: null })
  expect(await admin.errorCodes('{ user { id } }')).toEqual(['invalid'])
  expect(await found('BYRON')).toEqual(['Lovelace'])
  expect(await found('ada 2')).toEqual(['Lovelace'])
  expect(await found('@example')).toEqual(['b_o'])
  expect(await found('_')).toEqual(['b_o'])
  expect(await found('%')).toEqual([])
})

test('deactivation moves a user to Guest until they are back, and deletion leaves their characters', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  await community.state('Member', 100, { allianceIds: [HOME.id] })
  const ada = await community.user('ada', ['home'])
  const group = await community.group('Staff', { members: [ada], leaderIds: [ada.id] })
  const stateWhen = async (isActive: boolean) =>
    (await server.admin.mutate('setUserActive', { userId: ada.id, isActive }, 'user { state { name } }')).user
      .state.name

  expect(await stateWhen(false)).toBe('Guest')
  expect(
    usernames((await server.admin.query('{ users(isActive: false) { nodes { username } } }')).users),
  ).toEqual(['ada'])
  expect(await stateWhen(true)).toBe('Member')

  await server.admin.mutate('deleteUser', { userId: ada.id })
  expect(await community.members(group)).toEqual([])
  expect(
    (await server.admin.query('{ characters { nodes { name owner { id } } } }')).characters.nodes,
  ).toEqual([{ name: 'ada 1', owner: null }])
})

test('the last active superuser cannot be demoted, deactivated or deleted', async () => {
  const { admin } = await startServer()
  const userId = (await admin.query('{ me { id } }')).me.id

  expect(await admin.refusal('updateUser', { userId, isSuperuser: false })).toBe('last_superuser')
  expect(await admin.refusal('setUserActive', { userId, isActive: false })).toBe('last_superuser')
  expect(await admin.refusal('deleteUser', { userId })).toBe('last_superuser')
  await admin.mutate('createUser', { username: 'heir', isSuperuser: true })
  expect(await admin.refusal('deleteUser', { userId })).toBeUndefined()
})
