// Many callers at once. The clients are lean, because they share the processor with the server.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { chunk, range } from 'es-toolkit'
import { WebSocket } from 'ws'
import { hashSecret } from '../../server/platform/secrets.ts'
import { execute } from '../support/postgres.ts'
import { repeat, type Community } from './harness.ts'

const CONNECTIONS = 16
const SUBSCRIPTION = 'subscription { membershipChanged { cursor joined user { username } group { name } } }'

/** Gives each of the first users an API token and a session, and the right to see everyone's events. */
export async function createCredentials({ databaseUrl }: Community, users: number) {
  const secrets = range(users).map((user) => `muster_bench-${user}`)
  const hashes = `unnest('{${secrets.map((secret) => hashSecret(secret)).join()}}'::text[]) WITH ORDINALITY AS each(hash, id)`
  await execute(
    databaseUrl,
    `INSERT INTO api_tokens (user_id, name, secret_hash, is_limited, scopes, created_at)
     SELECT id, 'load', hash, false, '{}', now() FROM ${hashes}`,
    `INSERT INTO sessions (id, user_id, backend, generation, address, user_agent, created_at, expires_at)
     SELECT hash, id, 'password', 0, '', '', now(), now() + '1 day' FROM ${hashes}`,
    `UPDATE users SET permissions = '{users.view}' WHERE id <= ${users}`,
    'VACUUM ANALYZE',
  )
  return secrets
}

/** Measures `me` queries per second, cycling through the headers. `getUsername` gives the expected user. */
export async function measureQueryRate(
  url: string,
  headers: string[],
  getUsername: (turn: number) => string,
  seconds: number,
) {
  const { hostname, port, host } = new URL(url)
  const body = JSON.stringify({ query: '{ me { id username } }' })
  const start = performance.now()
  let count = 0

  async function client() {
    const socket = connect(Number(port), hostname).setNoDelay().setEncoding('utf8')
    while (performance.now() - start < 1000 * seconds) {
      const turn = count++ % headers.length
      socket.write(
        `POST /graphql HTTP/1.1\r\nhost: ${host}\r\n${headers[turn]}\r\ncontent-type: application/json\r\n` +
          `content-length: ${body.length}\r\n\r\n${body}`,
      )
      let answer = ''
      while (!answer.includes('"data"') && !answer.includes('"errors"'))
        answer += (await once(socket, 'data'))[0]
      assert(answer.includes(`"username":"${getUsername(turn)}"`), answer)
    }
    socket.destroy()
  }
  await Promise.all(range(CONNECTIONS).map(client))
  return (1000 * count) / (performance.now() - start)
}

/** Opens a socket with one subscription for each token. `times` then gives every delivery's delay, for some events. */
export async function subscribe(url: string, tokens: string[]) {
  let onEvent = (_event: { joined: boolean }) => {}
  async function open(authorization: string) {
    const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws')
    await once(socket, 'open')
    socket.send(JSON.stringify({ type: 'connection_init', payload: { authorization } }))
    await once(socket, 'message')
    socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query: SUBSCRIPTION } }))
    return socket.on('message', (message: Buffer) => {
      const { payload } = JSON.parse(message.toString())
      assert(payload.data?.membershipChanged.group.name === 'G0' && !payload.errors, message.toString())
      onEvent(payload.data.membershipChanged)
    })
  }
  const sockets: WebSocket[] = []
  for (const some of chunk(tokens, 100)) sockets.push(...(await Promise.all(some.map(open))))
  // The protocol does not say when a subscription has begun.
  await sleep(3000)

  const times = (events: number, move: (joined: boolean) => Promise<unknown>) =>
    repeat(events, async (turn) => {
      const delays: number[] = []
      const all = Promise.withResolvers<void>()
      const joined = turn % 2 === 0
      await sleep(300)
      const start = performance.now()
      onEvent = (event) => {
        assert.equal(event.joined, joined)
        if (delays.push(performance.now() - start) === sockets.length) all.resolve()
      }
      await Promise.all([move(joined), all.promise])
      return delays
    })
  return { times, [Symbol.dispose]: () => sockets.forEach((socket) => socket.terminate()) }
}
