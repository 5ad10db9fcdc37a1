import { once } from 'node:events'
import { describe, expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { moveMembers } from '../../server/groups/members.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { pruneEvents } from '../../server/platform/events/retention.ts'
import { DAY } from '../../server/platform/time.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { subscribe, TRANSPORTS } from '../support/subscriptions.ts'

const MOVES = 'membershipChanged { cursor joined user { username } group { name } }'
const lines = (events) =>
  events.map(({ user, joined, group }) => `${user.username} ${joined ? '+' : '-'}${group.name}`)

/** Logs many moves of the superuser in one change. */
const flood = ({ app }, count: number, reason = '') =>
  app.change(OPERATOR, async (change) => {
    const data = { groupId: '1', groupName: 'Flood', joined: true, cause: 'admin' }
    for (let n = 0; n < count; n++)
      change.emit({ type: 'membership_changed', userId: 1, data: { ...data, reason: n + reason } })
  })

/** Waits until this many streams are listening, beside the server's own readers. */
async function listening({ app }, streams: number) {
  const readers = (await app.db.prisma.eventCursor.count()) - 1
  await expect.poll(() => app.feed.waiting).toBe(readers + streams)
}

describe.each(Object.keys(TRANSPORTS))('over %s', (transport) => {
  test('changes arrive from this server, another server and a command, but none from before', async () => {
    const server = await startServer()
    const other = await startServer({ databaseUrl: server.databaseUrl })
    const command = await openTestApp({ databaseUrl: server.databaseUrl })
    const ada = await createCommunityBuilder(server).user('ada')
    await createCommunityBuilder(server).group('Before', { members: [ada] })
    const stream = await subscribe(server.admin, MOVES, { transport, after: null })
    await listening(server, 1)

    await createCommunityBuilder(server).group('Here', { members: [ada] })
    await createCommunityBuilder(other).group('There', { members: [ada] })
    const { id } = await createCommunityBuilder(server).group('Command')
    const move = {
      group: { id: Number(id), name: 'Command' },
      userId: Number(ada.id),
      joined: true,
      reason: '',
    }
    await command.app.change(OPERATOR, (change) => moveMembers(change, 'admin', [move]))

    expect(lines(await stream.take(3))).toEqual(['ada +Here', 'ada +There', 'ada +Command'])
  })

  test('a client resumes after a restart with what it missed, deleted users and groups included', async () => {
    const first = await startServer()
    const ada = await createCommunityBuilder(first).user('ada')
    const before = await subscribe(first.admin, MOVES, { transport })
    await createCommunityBuilder(first).group('Seen', { members: [ada] })
    const [{ cursor }] = await before.take(1)
    await first.stop()
    expect(await before.end()).toEqual([transport === 'SSE' ? 'cut' : 'closed 1001'])

    const second = await startServer({ databaseUrl: first.databaseUrl })
    const bo = await createCommunityBuilder(second).user('bo')
    const missed = await createCommunityBuilder(second).group('Missed', { members: [ada, bo] })
    await second.admin.mutate('deleteUser', { userId: bo.id })
    await second.admin.mutate('deleteGroup', { id: missed.id })
    const after = await subscribe(second.admin, MOVES, { transport, after: cursor })
    await createCommunityBuilder(second).group('Live', { members: [ada] })

    const gone = `deleted user ${bo.id}`
    expect(lines(await after.take(5))).toEqual([
      'ada +Missed',
      `${gone} +Missed`,
      `${gone} -Missed`,
      'ada -Missed',
      'ada +Live',
    ])
  })

  test('a cursor that is too old or none at all is named as such', async () => {
    const server = await startServer({ config: { events: { retentionDays: 2 } } })
    const { eventCursor: old } = await server.admin.query('{ eventCursor }')
    await flood(server, 3)
    const { eventCursor: edge } = await server.admin.query('{ eventCursor }')
    server.clock.advance(3 * DAY)
    await flood(server, 1)
    await pruneEvents({ ...server.app, readerNames: [] }).run({}, new AbortController().signal)

    const from = (after: string) =>
      subscribe(server.admin, 'membershipChanged { reason }', { transport, after })
    expect(await (await from(old)).end()).toEqual(['cursor_expired'])
    expect(await (await from('yesterday')).end()).toEqual(['invalid_cursor'])
    expect(await (await from('999999')).end()).toEqual(['invalid_cursor'])
    expect(await (await from(edge)).take(1)).toEqual([{ reason: '0' }])
  })

  test('a closed stream stops listening', async () => {
    const server = await startServer()
    await flood(server, 1)
    const stream = await subscribe(server.admin, 'membershipChanged { joined }', { transport, after: '0' })
    await stream.take(1)
    await listening(server, 1)

    stream.close()

    await listening(server, 0)
    expect(stream.events).toHaveLength(1)
  })
})

test('more events than fit in memory, from writers that race, arrive once and in order', async () => {
  const server = await startServer()
  const other = await openTestApp({ databaseUrl: server.databaseUrl })
  const stream = await subscribe(server.admin, 'membershipChanged { cursor }')

  await Promise.all([
    flood(other, 5500),
    ...Array.from({ length: 20 }, (_, n) => flood(n % 2 ? server : other, 5)),
  ])

  const logged = await server.app.db.tuples(
    `SELECT id FROM events WHERE type = 'membership_changed' ORDER BY id`,
  )
  expect((await stream.take(5600)).map(({ cursor }) => cursor)).toEqual(logged.flat())
})

test('events still arrive after the database has cut the listening connection', async () => {
  const server = await startServer()
  const stream = await subscribe(server.admin, 'membershipChanged { reason }')
  const cut = await server.app.db.query(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
     WHERE application_name = 'muster events' AND datname = current_database()`,
  )
  expect(cut).toHaveLength(1)

  await flood(server, 2)

  expect(await stream.take(2)).toEqual([{ reason: '0' }, { reason: '1' }])
})

test('an event that cannot be loaded ends the stream, so that resuming does not skip it', async () => {
  const server = await startServer()
  const { admin, app } = server
  const after = (await admin.query('{ eventCursor }')).eventCursor
  const community = createCommunityBuilder(server)
  await community.group('A', { members: [await community.user('ada'), await community.user('bo')] })

  await app.db.query('ALTER TABLE groups RENAME description TO away')
  for (const transport of Object.keys(TRANSPORTS)) {
    expect(await (await subscribe(admin, MOVES, { after, transport })).end()).toEqual(['internal_error'])
  }
  await listening(server, 0)

  await app.db.query('ALTER TABLE groups RENAME away TO description')
  expect(lines(await (await subscribe(admin, MOVES, { after })).take(2))).toEqual(['ada +A', 'bo +A'])
})

describe('a client that stops reading is dropped before it has been sent everything', () => {
  const EVENTS = 600
  const BULK = 'x'.repeat(50_000)
  const query = 'subscription { membershipChanged(after: "0") { reason } }'

  async function floodedServer() {
    const server = await startServer({ config: { subscriptions: { stallTimeoutMs: 100 } } })
    await flood(server, EVENTS, BULK)
    const dropped = () =>
      server.logs.some(({ msg }) => msg === 'A subscriber that stopped reading was dropped')
    return { ...server, dropped }
  }

  test('over graphql-ws', async () => {
    const { url, admin, dropped } = await floodedServer()
    const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws')
    await once(socket, 'open')
    socket.send(JSON.stringify({ type: 'connection_init', payload: admin.headers }))
    await once(socket, 'message')
    let messages = 0
    socket.on('message', () => (messages += 1)).pause()
    socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query } }))

    await expect.poll(dropped).toBe(true)
    socket.resume()
    await once(socket, 'close')
    expect(messages).toBeLessThan(EVENTS)
  })

  test('over SSE', async () => {
    const { url, admin, dropped } = await floodedServer()
    const response = await fetch(`${url}/graphql?${new URLSearchParams({ query })}`, {
      headers: { accept: 'text/event-stream', ...admin.headers },
    })

    await expect.poll(dropped).toBe(true)
    await expect(response.text()).rejects.toThrow('terminated')
  })
})
