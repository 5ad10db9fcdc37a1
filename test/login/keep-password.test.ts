import { expect, test } from 'vitest'
import { httpAuth } from '../../plugins/http-auth/index.ts'
import { startProtectedSite } from '../plugins/http-auth/site.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { logIn } from './directory.ts'
import { startLoginServer } from './login-server.ts'

test("a kept password follows the other system, ends no session, and never replaces the user's own", async () => {
  const pairs = ['ada:first', 'bo:remote', 'cy:secret']
  const { url } = await startProtectedSite(pairs)
  const server = await startLoginServer(
    httpAuth({ url, name: 'site', keepPassword: true, linkExisting: 'username' }),
    httpAuth({ url, name: 'plain' }),
  )
  const { outcome, app, admin } = server
  const readHashes = () => app.db.query('TABLE passwords')

  expect(await outcome('plain', 'cy')).toBe('cy')
  expect(await outcome('site', 'ada', 'wrong')).toBe('invalid_credentials')
  expect(await readHashes()).toEqual([])

  const { client, user } = await logIn(server, 'ada', { backend: 'site', password: 'first' })
  const hashes = await readHashes()
  await outcome('site', 'ada', 'first')
  expect(await readHashes()).toEqual(hashes)

  pairs[0] = 'ada:second'
  await outcome('site', 'ada', 'second')
  pairs.shift()
  expect(await outcome('password', 'ada', 'first')).toBe('invalid_credentials')
  expect(await outcome('password', 'ada', 'second')).toBe('ada')
  expect(await client.query('{ me { username } }')).toEqual({ me: { username: 'ada' } })

  const password = 'a long local phrase'
  await createCommunityBuilder(server).user('bo', [], { password })
  await admin.mutate('setUserPassword', { userId: user.id, password })
  pairs.push('ada:remote')
  for (const name of ['ada', 'bo']) {
    expect(await outcome('site', name, 'remote')).toBe(name)
    expect(await outcome('password', name, password)).toBe(name)
  }
})
