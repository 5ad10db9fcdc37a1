import { expect, test } from 'vitest'
import { DAY } from '../../server/platform/time.ts'
import { directory, logIn } from '../login/directory.ts'
import { runForOutput, runMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY, startServer, testClock } from '../support/server.ts'

async function serverAndCommands(config = {}) {
  // Commands read the real clock.
  const server = await startServer({ config, clock: testClock(new Date().toISOString()) })
  const env = { DATABASE_URL: server.databaseUrl, MUSTER_SECRET_KEY: SECRET_KEY }
  return { server, here: { cwd: await scratchFolder(), env } }
}

test('user create and reset-password print a password that logs in', async () => {
  const { server, here } = await serverAndCommands()
  const first = (await runForOutput(['user', 'create', 'ada', '--superuser'], here)).trim()
  const ada = server.anonymous()
  await ada.mutate('login', { identifier: 'ada', password: first })
  expect(await ada.query('{ me { isSuperuser } }')).toEqual({ me: { isSuperuser: true } })

  const second = (await runForOutput(['user', 'reset-password', 'ADA'], here)).trim()
  expect(await ada.query('{ me { username } }')).toEqual({ me: null })
  await expect(ada.mutate('login', { identifier: 'ada', password: first })).rejects.toThrow('refused')
  await ada.mutate('login', { identifier: 'ada', password: second })
})

test('reset-password lists what else opens the account, and that can be removed', async () => {
  const plugins = [directory('staff', { ada: {} }).plugin, directory('forum', { eve: {} }).plugin]
  const { server, here } = await serverAndCommands({ plugins })
  const { client, user } = await logIn(server, 'ada')
  await client.mutate('linkIdentity', {
    backend: 'forum',
    credentials: { identifier: 'eve', password: 'secret' },
  })
  await client.mutate('createApiToken', { name: 'Backdoor' })
  const read = () => createCommunityBuilder(server).read(user, 'identities { backendId } apiTokens { name }')

  const { stderr } = await runMuster(['user', 'reset-password', 'ada'], here)
  expect(stderr).toContain('IDENTITY forum: eve\n  IDENTITY staff: ada\n  API_TOKEN Backdoor')

  const intruder = await logIn(server, 'eve')
  await runForOutput(['user', 'unlink', 'ada', 'forum'], here)
  expect(await intruder.client.query('{ me { id } }')).toEqual({ me: null })
  expect((await read()).identities).toEqual([{ backendId: 'staff' }])

  await runForOutput(['user', 'reset-password', 'ada', '--remove-logins'], here)
  expect(await read()).toEqual({ identities: [], apiTokens: [] })
})

test('token create prints the token alone, with the given scope and lifetime', async () => {
  const { server, here } = await serverAndCommands()
  const printed = await runForOutput(
    ['token', 'create', 'root', '--scope', 'account.read', '--days', '1'],
    here,
  )
  expect(printed).toMatch(/^muster_\S+\n$/)

  const client = new Client(server.url, { authorization: `Bearer ${printed.trim()}` })
  expect(await client.query('{ me { username } }')).toEqual({ me: { username: 'root' } })
  await expect(client.mutate('createGroup', { name: 'Mine' })).rejects.toThrow(/forbidden/i)
  server.clock.advance(2 * DAY)
  expect((await client.request('{ me { username } }')).data?.me).toBeFalsy()
})

test('token create limits a token to the named groups', async () => {
  const { server, here } = await serverAndCommands()
  for (const name of ['Fleet', 'Other']) await createCommunityBuilder(server).group(name)
  const printed = await runForOutput(['token', 'create', 'root', '--group', 'fleet'], here)

  const client = new Client(server.url, { authorization: `Bearer ${printed.trim()}` })
  expect((await client.query('{ groups { nodes { name } } }')).groups.nodes).toEqual([{ name: 'Fleet' }])
})

test('a command that is refused says why, and prints no result', async () => {
  const { server, here } = await serverAndCommands()
  await createCommunityBuilder(server).user('gone')
  await server.app.db.prisma.user.updateMany({ where: { username: 'gone' }, data: { isActive: false } })

  for (const [command, cause] of [
    ['token create nobody', /no user named nobody/],
    ['token create gone', /gone is deactivated/],
    ['token create root --days soon', /Expected a number of days/],
    ['user create ROOT', /taken|already/],
  ] as const) {
    expect(await runMuster(command.split(' '), here)).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(cause),
    })
  }
})
