import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { get } from 'node:http'
import { connect, Socket } from 'node:net'
import { defineFilter, z } from '@muster-auth/sdk'
import { buildUser, checkFilter } from '@muster-auth/sdk/testing'
import { expect, onTestFinished, test } from 'vitest'
import { startWebServer } from '../support/web-server.ts'
import { getViolations } from './support.ts'

const createAuditFilter = (passes: (user: any, users: any[]) => unknown) => (users) =>
  new Map<string, any>(users.map((user) => [user.id, { check: passes(user, users), message: '' }]))

const sound = defineFilter({
  id: 'alts',
  name: 'Alts',
  description: '',
  config: z.object({ atLeast: z.int() }),
  needs: ['characters', 'mainCharacter'],
  auditFilter: createAuditFilter(({ characters }) => characters.length > 1),
})

const check = (fault: object, options = {}) =>
  checkFilter({ ...sound, ...fault }, { config: { atLeast: 2 }, timeoutMs: 60_000, ...options })

test.for<[string, string, object]>([
  [
    'answers-everyone',
    'left out inactive',
    { auditFilter: (users) => createAuditFilter(() => true)(users.filter((each) => each.isActive)) },
  ],
  [
    'answers-everyone',
    'threw TypeError',
    { auditFilter: createAuditFilter((user) => user.mainCharacter.name === '') },
  ],
  [
    'answers-everyone',
    'given 0 users, threw',
    { auditFilter: (users) => createAuditFilter(() => true)([...users, { id: users[0].id }]) },
  ],
  ['describes-its-settings', 'threw TypeError', { describe: (config) => config.missing.name }],
  ['describes-its-settings', 'describe answered 7', { describe: () => 7 }],
  ['describes-its-settings', 'must be synchronous', { describe: async () => 'Needs alts' }],
  ['describes-its-settings', 'an empty sentence', { describe: () => '' }],
  ['messages-have-values', 'without a value for {count}', { describe: () => 'Needs {count} alts' }],
  [
    'messages-have-values',
    'the message "{name} is new" without a value for {name}',
    {
      auditFilter: (users) =>
        new Map(
          users.map(({ id }) => [
            id,
            { check: true, message: { key: '{all}', values: { all: [{ key: '{name} is new' }] } } },
          ]),
        ),
    },
  ],
  ['answers-everyone', 'did not answer with a Map', { auditFilter: () => ({}) }],
  [
    'answers-everyone',
    'answered { check: 0,',
    { auditFilter: createAuditFilter((user) => user.characters.length) },
  ],
  [
    'bulk-and-single-agree',
    'true among others, and alone false',
    { auditFilter: createAuditFilter((_, all) => all.length > 1) },
  ],
  ['bulk-and-single-agree', 'For veteran', { processFilter: () => ({ check: false, message: '' }) }],
  [
    'declares-its-needs',
    'reads groups',
    { auditFilter: createAuditFilter((user) => user.groups.length > 0) },
  ],
  [
    'leaves-users-alone',
    'no-alliance',
    { auditFilter: createAuditFilter((user) => user.characters.pop() === null) },
  ],
])('a filter breaks %s: %s', async ([rule, how, fault]) => {
  expect(await getViolations(check(fault))).toEqual({ [rule]: expect.stringContaining(how) })
})

test('a failure names the filter, the rule and the user, and carries what was thrown', async () => {
  const cause = new Error('No.')
  const auditFilter = createAuditFilter(({ username }) => {
    if (username === 'ada') throw cause
    return null
  })
  expect(await getViolations(check({ auditFilter }))).toEqual({})
  await expect(check({ auditFilter }, { users: [buildUser({ username: 'ada' })] })).rejects.toMatchObject({
    message:
      'The filter "alts" does not conform:\n  answers-everyone: auditFilter, given 6 users, threw Error: No.',
    cause,
  })
  expect(await getViolations(check({ auditFilter: () => new Promise(() => {}) }, { timeoutMs: 1 }))).toEqual({
    'answers-everyone': expect.stringContaining('no answer within 1 ms'),
  })
  await expect(check({}, { config: {} })).rejects.toThrow(/config does not suit the filter "alts".*atLeast/s)
})

test('a filter that tries the network is stopped and found out, though it hides the error', async () => {
  const site = await startWebServer((_, response) => response.end())
  const port = Number(new URL(site.url).port)
  const [open, datagrams] = [connect(port, '127.0.0.1'), createSocket('udp4').bind(0, '127.0.0.1')]
  onTestFinished(() => {
    open.destroy()
    datagrams.close()
  })
  await Promise.all([once(open, 'connect'), once(datagrams, 'listening')])
  const untouched = () => [
    fetch,
    Reflect.get(Socket.prototype, 'connect'),
    Reflect.get(Socket.prototype, 'write'),
  ]
  const before = untouched()

  const ways: [string, () => unknown][] = [
    ['called fetch', () => fetch(site.url)],
    ['opened a socket', () => connect(port, '127.0.0.1')],
    ['opened a socket', () => once(get(site.url), 'response')],
    ['wrote to an open socket', () => open.write('GET / HTTP/1.0\r\n\r\n')],
    ['sent a datagram', () => datagrams.send('?', datagrams.address().port, '127.0.0.1')],
  ]
  for (const [how, use] of ways) {
    const auditFilter = async (users, _, { transaction }) => {
      await transaction(async () => use()).catch(() => undefined)
      return createAuditFilter(() => true)(users)
    }
    expect(await getViolations(check({ auditFilter }))).toEqual({
      'no-network': expect.stringContaining(how),
    })
  }
  expect(site.requests).toEqual([])
  expect(untouched()).toEqual(before)
})

test('the rest of the process keeps its network while a filter is checked', async () => {
  const site = await startWebServer((_, response) => response.end('here'))
  const fetched = Promise.withResolvers<void>()
  const checking = check({
    auditFilter: (users) => fetched.promise.then(() => createAuditFilter(() => true)(users)),
  })
  expect(await (await fetch(site.url)).text()).toBe('here')
  fetched.resolve()
  expect(await getViolations(checking)).toEqual({})
})
