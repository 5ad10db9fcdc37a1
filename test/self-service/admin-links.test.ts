import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { NEW_PASSWORD, parseToken, startWithOutbox } from './support.ts'

const INVALID = 'reset_password_link_invalid'

async function start() {
  const server = await startWithOutbox()
  const helper = await server.member('helper')
  await server.admin.mutate('setUserPermissions', { userId: helper.id, permissions: ['users.manage'] })
  const ada = await createCommunityBuilder(server).user('ada')
  const createLink = async (by = server.admin) =>
    parseToken((await by.mutate('createPasswordResetLink', { userId: ada.id }, 'link { url }')).link.url)
  const reset = (token: string) =>
    server.anonymous().refusal('resetPassword', { token, password: NEW_PASSWORD })
  return { server, helper, ada, createLink, reset }
}

test.for([
  ['is deactivated', 'helper', 'setUserActive', { isActive: false }],
  ['is deleted', 'helper', 'deleteUser', {}],
  ['is demoted', 'helper', 'setUserPermissions', { permissions: [] }],
  ['gets a new password', 'helper', 'setUserPassword', { password: NEW_PASSWORD }],
  ['is outranked by a new superuser', 'ada', 'updateUser', { isSuperuser: true }],
  ['is outranked by a new permission', 'ada', 'setUserPermissions', { permissions: ['groups.manage'] }],
] as const)('a link stops working when its creator %s', async ([, who, name, input]) => {
  const { server, createLink, reset, ...users } = await start()
  const token = await createLink(users.helper)
  await server.anonymous().mutate('validatePassword', { token, password: NEW_PASSWORD })
  await server.admin.mutate(name, { userId: users[who].id, ...input })
  expect(await reset(token)).toBe(INVALID)
})

test('a link that a limited token made has only the authority of that token', async () => {
  const { server, ada, createLink, reset } = await start()
  const limited = await createLink(await server.as('root', { scopes: ['users.manage'] }))
  const full = await createLink()
  await server.admin.mutate('updateUser', { userId: ada.id, isSuperuser: true })
  expect(await reset(limited)).toBe(INVALID)
  expect(await reset(limited.replace(/\.\d+$/, ''))).toBe(INVALID)
  expect(await reset(full)).toBeUndefined()
})

test('a link dies with the token that made it', async () => {
  const { server, createLink, reset } = await start()
  const client = await server.as('helper')
  const token = await createLink(client)
  await client.mutate('revokeApiToken', {
    id: (await client.query('{ me { apiTokens { id } } }')).me.apiTokens[0].id,
  })
  expect(await reset(token)).toBe(INVALID)
})

test('a link from before creators were stored does not work', async () => {
  const { server, createLink, reset } = await start()
  const token = await createLink()
  await server.app.db.prisma.link.updateMany({ data: { creatorId: null } })
  expect(await reset(token)).toBe(INVALID)
})
