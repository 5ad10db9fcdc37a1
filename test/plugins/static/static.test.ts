import { readdir } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { staticLogin } from '../../../plugins/static/index.ts'
import { hashPassword } from '../../../server/accounts/password-hash.ts'
import { logIn } from '../../login/directory.ts'
import { serverWith } from '../../login/outcome.ts'
import { spawnMuster } from '../../support/cli.ts'
import { communityOf } from '../../support/community.ts'
import { scratchFolder } from '../../support/scratch.ts'

test('the hash that the command prints opens an account of its own, with the flags of the settings', async () => {
  const cwd = await scratchFolder()
  function hashOf(input: string) {
    const { child, ended } = spawnMuster(['hash-password'], { cwd })
    child.stdin.end(input)
    return ended
  }
  const { stdout: passwordHash } = await hashOf(' a sécret \r\n')
  expect(await hashOf('')).toEqual({ code: 1, stdout: '', stderr: 'No password was given.\n' })
  expect(await readdir(cwd), 'no database is made').toEqual([])

  const server = await serverWith(
    staticLogin({ username: 'Root', passwordHash, isSuperuser: true, isStaff: true }),
    staticLogin({ name: 'spare', username: 'guest', passwordHash }),
  )
  const userOf = async (name: string) =>
    (await logIn(server, name, { password: ' a sécret ' }, 'isStaff isSuperuser')).user

  expect(await userOf('root')).toMatchObject({ username: 'root-2', isStaff: true, isSuperuser: true })
  expect(await userOf(' ROOT ')).toMatchObject({ username: 'root-2' })
  expect(await userOf('guest')).toMatchObject({ username: 'guest', isStaff: false, isSuperuser: false })
  expect(await server.outcome('static', 'root', 'a sécret')).toBe('invalid_credentials')
  expect(await server.outcome('static', 'guest', ' a sécret ')).toBe('invalid_credentials')
})

test('an admin can link the login to their own account, and keeps their flags', async () => {
  const server = await serverWith(
    staticLogin({ username: 'rescue', passwordHash: await hashPassword('secret') }),
  )
  const password = 'a long local phrase'
  await communityOf(server).user('ada', [], { password, isSuperuser: true })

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
