import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test("a user holds their own permissions, their groups' and their state's, and none while inactive", async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'], { permissions: ['users.view'] })
  await community.group('Staff', { members: [ada], permissions: ['users.view', 'groups.manage'] })
  await community.state('Member', 100, { allianceIds: [HOME.id], permissions: ['groups.request'] })
  const holders = async (search: string) => {
    const query =
      'query ($search: String) { permissions(search: $search) { nodes { holders { nodes { username } } } } }'
    return usernames((await server.admin.query(query, { search })).permissions.nodes[0].holders)
  }

  expect(await community.read(ada, 'permissions ownPermissions')).toEqual({
    permissions: ['groups.manage', 'groups.request', 'users.view'],
    ownPermissions: ['users.view'],
  })
  for (const name of ['groups.manage', 'groups.request', 'users.view'])
    expect(await holders(name)).toEqual(['root', 'ada'])
  expect(await holders('states.manage')).toEqual(['root'])

  await server.admin.mutate('setUserActive', { userId: ada.id, isActive: false })
  expect(await community.read(ada, 'permissions')).toEqual({ permissions: [] })
  expect(await holders('users.view')).toEqual(['root'])
})

test('only permissions that exist, and that one holds, can be given or taken away', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const permissions = ['states.manage']
  await community.user('gil', [], { permissions: ['permissions.grant', 'users.view'] })
  const gil = await server.as('gil')
  const targets = {
    setGroupPermissions: { groupId: (await community.group('Staff', { permissions })).id },
    setStatePermissions: { stateId: (await community.state('Member', 100, { permissions })).id },
  }

  for (const [name, target] of Object.entries(targets)) {
    const set = (...list: string[]) => gil.refusal(name, { ...target, permissions: list })
    expect(await set('states.manage', 'users.manage'), name).toBe('beyond_authority')
    expect(await set(), name).toBe('beyond_authority')
    expect(await set('states.manage', 'users.veiw'), name).toBe('unknown_permission')
    expect(await set('states.manage', 'users.view'), name).toBeUndefined()
    expect(await gil.refusal(name, { [Object.keys(target)[0]!]: '999', permissions }), name).toBe('not_found')
  }
})

test("a user's own permissions are changed only by somebody who has authority over the user", async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  await community.user('gil', [], { permissions: ['permissions.grant', 'users.view'] })
  const gil = await server.as('gil')
  const set = ({ id }, ...permissions: string[]) =>
    gil.refusal('setUserPermissions', { userId: id, permissions })
  const ada = await community.user('ada')
  const senior = await community.user('senior', [], { permissions: ['states.manage'] })
  const superuser = await community.user('super', [], { isSuperuser: true })

  expect(await set(superuser, 'users.view')).toBe('beyond_authority')
  expect(await set(senior, 'states.manage', 'users.view')).toBe('beyond_authority')
  expect(await set(ada, 'users.manage')).toBe('beyond_authority')
  expect(await set(ada, 'users.veiw')).toBe('unknown_permission')
  expect(await set({ id: '999' })).toBe('not_found')
  expect(await set(ada, 'users.view')).toBeUndefined()
  expect(await set(ada)).toBeUndefined()
})
