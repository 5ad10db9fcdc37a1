import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { buildCharacter, checkBackend, checkService } from '@muster-auth/sdk/testing'
import { startServer } from 'muster-auth/testing'
import { guestBackend } from '../src/backend.ts'
import createPlugin from '../src/index.ts'
import { service } from '../src/service.ts'

const credentials = { identifier: 'gus', password: 'correct horse' }
const guests = {
  gus: '$argon2id$v=19$m=19456,t=2,p=1$QIhtcjZJC1XwVIlLNgUyeA$9Rrlx9ycs55P8bCwEZ2q2LggpZxI1rJLCJd/XCkdXmw',
}

// This is a real server with its own PostgreSQL. It takes some seconds to start, so the tests share it.
const plugin = createPlugin({ guests })
const server = await startServer({ config: { plugins: [plugin] } })
after(() => server.stop())
const context = server.contextOf(plugin)

test('the service conforms', () =>
  checkService(service, { context, snapshot: () => context.sql`SELECT * FROM members ORDER BY user_id` }))

test('the backend conforms', () => checkBackend(guestBackend(guests), { context, credentials }))

test('a guest logs in, and only then reaches the route', async () => {
  const browser = server.anonymous()
  assert.equal((await browser.fetch('/my-plugin/status')).status, 401)

  await browser.mutate('login', credentials)

  const response = await browser.fetch('/my-plugin/status')
  assert.deepEqual(await response.json(), { username: 'gus', groups: null })
})

test('a member activates the service, and their groups follow', async () => {
  const permissions = ['services.my-plugin.access']
  await server.createUser({ username: 'ada', characters: [buildCharacter()], permissions })
  const ada = await server.as('ada')

  await ada.mutate('activateService', { serviceId: 'my-plugin' })
  await server.settled()

  const response = await ada.fetch('/my-plugin/status')
  assert.deepEqual(await response.json(), { username: 'ada', groups: ['Guest'] })
})
