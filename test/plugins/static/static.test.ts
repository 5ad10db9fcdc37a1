import { expect, test } from 'vitest'
import { staticLogin } from '../../../plugins/static/index.ts'
import { hashPassword } from '../../../server/accounts/password-hash.ts'
import { logIn } from '../../login/directory.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { createCommunityBuilder } from '../../support/community.ts'

test('an admin can link the login to their own account, and keeps their flags', async () => {
  const server = await startLoginServer(
    staticLogin({ username: 'rescue', passwordHash: await hashPassword('secret') }),
  )
  const password = 'a long local phrase'
  await createCommunityBuilder(server).user('ada', [], { password, isSuperuser: true })

  const { client } = await logIn(server, 'ada', { password })
  await client.mutate('linkIdentity', {
    backend: 'static',
    credentials: { identifier: 'rescue', password: 'secret' },
  })

  expect((await logIn(server, 'rescue', {}, 'isSuperuser')).user).toMatchObject({
    username: 'ada',
    isSuperuser: true,
  })
})

test('a password or a damaged hash stops the start, and is not repeated', async () => {
  const hash = await hashPassword('secret')
  for (const passwordHash of ['hunter2', hash.slice(0, -1), hash.replaceAll(/\$\w+/g, '')]) {
    expect(() => staticLogin({ username: 'rescue', passwordHash })).toThrow(
      /valid:\n {2}passwordHash: Expected what `muster hash-password` prints$/,
    )
  }
})
