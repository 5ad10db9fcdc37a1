import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('lists the states, groups and users that a permission is granted to', async () => {
  const server = await startServer()
  const make = createCommunityBuilder(server)
  const permissions = ['states.manage']
  const ada = await make.user('ada', [], { permissions })
  await server.admin.mutate('setUserActive', { userId: ada.id, isActive: false })
  await make.group('Diplomats', { permissions, members: [await make.user('bob')] })
  await make.group('Clerks', { permissions: ['users.view'] })
  await make.state('Council', 10, { permissions })
  const query = (fields) => `{ permissions(search: "states.manage") { nodes { ${fields} } } }`
  const users = 'users { nodes { username } }'

  expect(
    (await server.admin.query(query(`states { name } groups { name } ${users}`))).permissions.nodes,
  ).toEqual([
    {
      states: [{ name: 'Council' }],
      groups: [{ name: 'Diplomats' }],
      users: { nodes: [{ username: 'ada' }] },
    },
  ])
  expect(await (await server.as('bob')).errorCodes(query(users))).toEqual(['forbidden'])
})
