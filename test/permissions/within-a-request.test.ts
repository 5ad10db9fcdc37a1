import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('each mutation of a request is checked against what the ones before it have done', async () => {
  const server = await startServer()
  const password = 'a long way from Jita'
  const ada = await createCommunityBuilder(server).user('ada', [], {
    password,
    permissions: ['users.manage'],
  })

  const { errors } = await server.anonymous().request(`mutation {
    login(input: { identifier: "ada", password: "${password}" }) { errors { code } }
    first: createUser(input: { username: "first" }) { errors { code } }
    setUserActive(input: { userId: ${ada.id}, isActive: false }) { errors { code } }
    second: createUser(input: { username: "second" }) { errors { code } }
  }`)

  expect(errors).toMatchObject([{ path: ['second'], extensions: { code: 'unauthenticated' } }])
  const { users } = await server.admin.query('{ users { nodes { username } } }')
  expect(users.nodes.map(({ username }) => username)).toEqual(['root', 'ada', 'first'])
})

test('making an account takes the authority over the guest state', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  await community.state('Member', 10, { isPublic: true })
  await community.user('ada', ['home'], { permissions: ['users.manage'] })
  const { state } = await server.admin.query('{ state(name: "Guest") { id } }')
  await server.admin.mutate('setStatePermissions', { stateId: state.id, permissions: ['states.manage'] })

  expect(await (await server.as('ada')).refusal('createUser', { username: 'puppet' })).toBe(
    'beyond_authority',
  )
})
