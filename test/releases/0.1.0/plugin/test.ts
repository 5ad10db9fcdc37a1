// The plugin's own tests. The environment names a database for the server, and another for the command.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { after, test } from 'node:test'
import { fileURLToPath } from 'node:url'
import {
  buildCharacter,
  buildContext,
  buildUser,
  checkBackend,
  checkFilter,
  checkService,
  ConformanceError,
} from '@muster-auth/sdk/testing'
import manifest from 'muster-auth/package.json' with { type: 'json' }
import { startServer } from 'muster-auth/testing'
import config from './config.ts'
import { greeting, guildBackend, hall, veteran } from './index.ts'

const server = await startServer({
  config,
  databaseUrl: process.env.SERVER_DATABASE_URL,
  now: new Date('2027-01-01T12:00:00Z'),
})
after(() => server.stop())
const { admin } = server
const context = server.contextOf('guild')
const credentials = { identifier: 'gus', password: 'open sesame' }

async function journal(startingWith: string): Promise<string[]> {
  const query = 'query ($startingWith: String) { guildJournal(startingWith: $startingWith) }'
  return (await admin.query<{ guildJournal: string[] }>(query, { startingWith })).guildJournal
}

test('the filter, the service and the backend conform', async () => {
  await checkFilter(veteran, { context, config: {} })
  await checkService(hall, { context, snapshot: () => context.sql`SELECT * FROM members ORDER BY user_id` })
  await checkBackend(guildBackend('guild', credentials.password), { context, credentials })
  await assert.rejects(
    checkFilter({ ...veteran, auditFilter: () => new Map() }, { config: {} }),
    ConformanceError,
  )
})

test('the filter can be called without a server', async () => {
  const ada = buildUser({ characters: [buildCharacter({ name: 'Ada' })] })
  const results = await veteran.auditFilter([ada], { medals: 1 }, buildContext({ sql: async () => [] }))
  assert.deepEqual(results.get(ada.id), { check: false, message: 'Has 0 of 1.' })
})

test('a medal leads to a job, a smart group and a group on the service', async () => {
  const { id } = await server.createUser({
    username: 'ada',
    characters: [buildCharacter()],
    permissions: ['services.hall.access'],
  })
  const ada = await server.as('ada')
  await ada.mutate('activateService', { serviceId: 'hall' })
  const { filter } = await admin.mutate<{ filter: { id: string } }>(
    'createFilter',
    { kind: 'guild.veteran', name: 'Veteran', config: {} },
    'filter { id }',
  )
  await admin.mutate('createSmartGroup', { name: 'Veterans', filterIds: [filter.id], isAuto: true })
  await server.settled()
  assert.deepEqual(await journal('joined'), [])

  const medal = { userId: id, title: 'Valour' }
  await assert.rejects(ada.mutate('awardMedal', medal), /forbidden/)
  server.clock.advance(1000)
  assert.deepEqual(await admin.mutate('awardMedal', medal, 'user { username medals } awardedAt'), {
    errors: [],
    user: { username: 'ada', medals: ['Valour'] },
    awardedAt: '2027-01-01T12:00:01.000Z',
  })
  assert.deepEqual((await admin.attempt('awardMedal', medal)).errors, [
    { field: 'title', code: 'already_awarded', message: 'They have that medal.' },
  ])
  await server.settled()

  assert.deepEqual(await journal('engraved'), ['engraved Valour in gold'])
  assert.deepEqual(await journal('joined'), ['joined Veterans'])
  assert.deepEqual(await context.sql`SELECT groups FROM members WHERE user_id = ${id}`, [
    { groups: ['Guest', 'Veterans'] },
  ])
})

test('the backend logs a user in, with the hooks and the session store', async () => {
  const browser = server.anonymous()
  const { errors } = await browser.attempt('login', { ...credentials, identifier: 'outlaw' })
  assert.equal(errors[0]?.code, 'banished')

  await browser.mutate('login', credentials)

  assert.deepEqual(await browser.query('{ me { username firstName email } }'), {
    me: { username: 'gus', firstName: 'Guildsman', email: 'gus@guild.example' },
  })
  assert.deepEqual(await journal('session'), ['session by guild'])
})

test('the route is guarded, and the extractor gets a caller past the guard', async () => {
  const url = context.urlFor(greeting, { name: 'Bo' })
  assert.equal(url, `${server.url}/guild/greetings/Bo`)
  assert.equal((await server.anonymous().fetch(url)).status, 401)

  const response = await server
    .anonymous()
    .fetch(url, { method: 'POST', headers: { 'x-badge': 'gus:open sesame' } })

  assert.deepEqual(await response.json(), { method: 'POST', text: 'Привет, Bo', caller: 'gus' })
})

test('the command runs', () => {
  const muster = fileURLToPath(new URL(manifest.bin.muster, import.meta.resolve('muster-auth/package.json')))
  const env = {
    ...process.env,
    MUSTER_CONFIG: fileURLToPath(import.meta.resolve('./config.ts')),
    DATABASE_URL: process.env.COMMAND_DATABASE_URL,
  }
  const output = execFileSync(process.execPath, [muster, 'count-users', 'Users', '--plus', '2'], {
    env,
    encoding: 'utf8',
  })
  assert.equal(output, 'Users: 2\n')
})

test('nothing has failed in the background', () => {
  assert.deepEqual(
    server.logs.filter(({ level }) => level === 'error'),
    [],
  )
})
