import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

test('an outage does not count against the throttle, unless another backend has checked the password', async () => {
  const staff = directory('staff', { ada: {}, iris: {} })
  const server = await startServer({
    config: { plugins: [staff.plugin], login: { perAccount: { attempts: 1 } } },
  })
  await createCommunityBuilder(server).user('local', [], { password: 'a long local phrase' })
  const twice = async (name: string) => [(await logIn(server, name)).code, (await logIn(server, name)).code]
  await logIn(server, 'iris')

  staff.isDown = true
  expect(await twice('ada')).toEqual(['backend_unavailable', 'backend_unavailable'])
  expect(await twice('local')).toEqual(['backend_unavailable', 'too_many_attempts'])
  staff.isDown = false
  expect((await logIn(server, 'ada')).code).toBeUndefined()

  await logIn(server, 'iris', { password: 'wrong' })
  for (const spelling of ['İris', 'irıs', 'íris'])
    expect((await logIn(server, spelling)).code).toBe('too_many_attempts')
})

test('backend_error tells every plugin of an outage, and never shows the password', async () => {
  const staff = directory('staff', { ada: {} })
  const careless = directory(
    'careless',
    {},
    {
      authenticate(credentials) {
        throw Object.assign(new Error('Failed'), { request: credentials })
      },
    },
  )
  const failures: object[] = []
  const watcher = definePlugin({
    id: 'watcher',
    hooks: {
      backend_error(failure) {
        failures.push(failure)
        throw new Error('A fault in the hook')
      },
    },
  })
  const server = await startServer({ config: { plugins: [staff.plugin, careless.plugin, watcher] } })
  await logIn(server, 'ada', { backend: 'staff' })

  staff.isDown = true
  expect((await logIn(server, 'Ada', { backend: 'staff' })).code).toBe('backend_unavailable')
  await server.admin.refusal('populateUser', { backend: 'staff', username: 'bob' })
  await server.admin.mutate('syncBackend', { backend: 'staff' })
  await logIn(server, 'ada', { backend: 'careless' })
  const error = new Error('Connection refused')
  expect(failures).toEqual([
    { backendId: 'staff', during: 'authenticate', identifier: 'Ada', error },
    { backendId: 'staff', during: 'populate_user', identifier: 'bob', error },
    { backendId: 'staff', during: 'sync', identifier: undefined, error },
    {
      backendId: 'careless',
      during: 'authenticate',
      identifier: 'ada',
      error: new Error('The backend failed. The log has the details.'),
    },
  ])
})
