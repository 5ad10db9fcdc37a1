import { expect, test } from 'vitest'
import { HOUR } from '../../server/platform/time.ts'
import { directory, logIn } from '../login/directory.ts'
import { sso, createSsoBrowser } from '../login/sso.ts'
import { Client } from '../support/client.ts'
import { startServer } from '../support/server.ts'
import { lines, storedText } from './support.ts'

const LOGINS = 'actions: ["login"]'

test('logins are recorded by every path, and a name that is nobody’s is not kept', async () => {
  const plugins = [directory('staff', { ada: {} }).plugin, sso]
  const server = await startServer({
    config: { plugins, backends: ['staff', 'sso'], extractors: ['bearer', 'basic', 'cookie'] },
  })
  const basic = (pair: string) =>
    new Client(server.url, { authorization: `Basic ${btoa(pair)}` }).query('{ me { id } }')

  const { client } = await logIn(server, 'ada')
  // Her session is replaced, which is no login.
  await client.mutate('revokeAllSessions', {})
  await logIn(server, 'ADA', { password: 'wrong', backend: 'staff' })
  await logIn(server, 'hunter2')
  await createSsoBrowser(server).logIn({ externalId: '1', username: 'bob' })
  await createSsoBrowser(server).logIn(null)
  await Promise.all([basic('ada:secret'), basic('ada:secret'), basic('ada:secret')])
  await basic('ada:wrong')
  server.clock.advance(HOUR)
  await basic('ada:secret')

  expect(await lines(server, 'actorName outcome code backendId address targets { name }', LOGINS)).toEqual([
    'ada SUCCEEDED staff 127.0.0.1 ada',
    'anonymous REFUSED invalid_credentials staff 127.0.0.1 ada',
    'anonymous REFUSED invalid_credentials 127.0.0.1',
    'bob SUCCEEDED sso 127.0.0.1 bob',
    'anonymous REFUSED invalid_credentials sso 127.0.0.1',
    'ada SUCCEEDED staff 127.0.0.1 ada',
    'anonymous REFUSED invalid_credentials 127.0.0.1 ada',
    'ada SUCCEEDED staff 127.0.0.1 ada',
  ])
  expect(await storedText(server)).not.toMatch(/hunter2|wrong|secret/)
})

test('a flood of failures is counted in a bounded number of entries, and crowds out no user', async () => {
  const server = await startServer({
    config: {
      plugins: [directory('staff', {}).plugin],
      backends: ['staff'],
      trustProxy: ['127.0.0.1'],
      login: { perAccount: { attempts: 3 } },
      auditLog: { hourlyPerSource: 2, hourlyAnonymous: 6 },
    },
  })
  const from = (host: number) => new Client(server.url, { 'x-forwarded-for': `192.0.2.${host}` })
  const guess = { identifier: 'root', password: 'guess' }

  for (let each = 0; each < 8; each++) await from(1).refusal('login', guess)
  for (let id = 1; id <= 8; id++) await from(2).refusal('deleteState', { id: 100 + id })
  for (let host = 3; host <= 10; host++) await from(host).refusal('login', guess)
  await server.admin.refusal('createGroup', { name: 'x'.repeat(5000) })
  server.clock.advance(HOUR)
  await from(11).refusal('login', guess)

  expect(await lines(server, 'count action code address backendId input')).toEqual([
    '3 login invalid_credentials 192.0.2.1 staff',
    '5 login too_many_attempts 192.0.2.1 staff',
    '1 deleteState unauthenticated 192.0.2.2 101',
    '1 deleteState unauthenticated 192.0.2.2 102',
    '6 deleteState unauthenticated 192.0.2.2',
    '1 login too_many_attempts 192.0.2.3 staff',
    '7 login too_many_attempts',
    '1 createGroup too_long 127.0.0.1',
    '1 login invalid_credentials 192.0.2.11 staff',
  ])
})
