import { hash as digest, pbkdf2Sync } from 'node:crypto'
import { buildContext } from '@muster-auth/sdk/testing'
import { hash as argon2 } from '@node-rs/argon2'
import { hash as bcrypt } from '@node-rs/bcrypt'
import { expect, test } from 'vitest'
import { staticLogin } from '../../../plugins/static/index.ts'
import { hashPassword, verifyPassword } from '../../../server/accounts/password-hash.ts'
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
  for (const passwordHash of [
    'hunter2',
    'sha1$salt$0123',
    hash.slice(0, -1),
    hash.replaceAll(/\$\w+/g, ''),
  ]) {
    expect(() => staticLogin({ username: 'rescue', passwordHash })).toThrow(
      /valid:\n {2}passwordHash: Expected what `muster hash-password` prints, or a hash from Django[ ,\w]+$/,
    )
  }
})

test("Django's hashes log in, and the health check warns of the weak ones", async () => {
  const pbkdf2 = (algorithm: string, iterations: number, bytes: number) =>
    `pbkdf2_${algorithm}$${iterations}$salt$${pbkdf2Sync('secret', 'salt', iterations, bytes, algorithm).toString('base64')}`
  const strong = [
    await hashPassword('secret'),
    `argon2${await argon2('secret')}`,
    pbkdf2('sha256', 100_000, 32),
  ]
  const weak = [
    `sha1$4e987$${digest('sha1', '4e987secret')}`,
    pbkdf2('sha1', 1000, 20),
    `argon2${await argon2('secret', { memoryCost: 512, outputLen: 16 })}`,
    `bcrypt$${await bcrypt('secret', 4)}`,
    `bcrypt_sha256$${await bcrypt(digest('sha256', 'secret'), 4)}`,
  ]
  const context = buildContext({ verifyPassword })
  for (const passwordHash of [...strong, ...weak]) {
    const plugin = staticLogin({ username: 'rescue', passwordHash })
    const check = (password: string) =>
      plugin.backends![0]!.authenticate!({ identifier: 'rescue', password }, context)
    expect([await check('secret'), await check('Secret')]).toMatchObject([{ username: 'rescue' }, null])
    expect(await plugin.health!(context)).toMatchObject(
      weak.includes(passwordHash) ? [{ isHealthy: false }] : [],
    )
  }
})
