import { createClient } from 'graphql-ws'
import { onTestFinished, vi } from 'vitest'
import { WebSocket } from 'ws'
import type { Client } from './client.ts'
import type { TestServer } from './server.ts'

/** Waits for background work. The limit is there to end a hang. */
const waitUntil = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 30_000, interval: 20 })

/** What a subscription has sent so far. */
export class ReceivedEvents {
  /** The value of the subscription's field, for each event. */
  readonly events: any[] = []
  /** The code of each error. */
  readonly errors: string[] = []
  isEnded = false

  add({ data, errors }: any) {
    if (errors) this.errors.push(...errors.map((error) => error.extensions?.code ?? error.message))
    else this.events.push(Object.values(data)[0])
  }

  /** Waits until at least this many events have come, and returns all. */
  async take(count: number) {
    await waitUntil(() => this.events.length >= count || this.isEnded)
    if (this.events.length < count) throw new Error(`The stream ended early: ${this.errors.join()}`)
    return this.events
  }

  /** Waits for the end of the stream, and returns the codes of its errors. */
  async end() {
    await waitUntil(() => this.isEnded)
    return this.errors
  }
}

export function createSocketClient({ url, headers: { authorization, ...headers } }: Client) {
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    connectionParams: { authorization },
    retryAttempts: 0,
    webSocketImpl: class extends WebSocket {
      constructor(address: string, protocol: string) {
        super(address, protocol, { headers })
      }
    },
  })
  onTestFinished(async () => client.terminate())
  return client
}

function subscribeOverSocket(client: Client, query: string, variables: any, received: ReceivedEvents) {
  return createSocketClient(client).subscribe(
    { query, variables },
    {
      next: (result) => received.add(result),
      error: (error: any) => {
        received.add({ errors: Array.isArray(error) ? error : [{ message: `closed ${error.code}` }] })
        received.isEnded = true
      },
      complete: () => (received.isEnded = true),
    },
  )
}

function subscribeOverSse({ url, headers }: Client, query: string, variables: any, received: ReceivedEvents) {
  const controller = new AbortController()
  async function read() {
    const response = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'text/event-stream', ...headers },
      body: JSON.stringify({ query, variables }),
      signal: controller.signal,
    })
    let rest = ''
    for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
      const lines = (rest + text).split('\n')
      rest = lines.pop()!
      for (const line of lines.filter((each) => each.startsWith('data: {')))
        received.add(JSON.parse(line.slice(6)))
    }
  }
  void read()
    .catch(() => received.errors.push('cut'))
    .finally(() => (received.isEnded = true))
  onTestFinished(() => controller.abort())
  return () => controller.abort()
}

export const TRANSPORTS = { 'graphql-ws': subscribeOverSocket, SSE: subscribeOverSse }

/**
 * Subscribes as a client to a field such as `membershipChanged { joined }`. It starts `after` the given cursor,
 * or else the cursor of this moment, so that nothing which the test does next can come too early.
 */
export async function subscribe(
  client: Client,
  field: string,
  {
    after,
    groupId,
    transport = 'graphql-ws',
  }: { after?: string | null; groupId?: string; transport?: string } = {},
) {
  const received = new ReceivedEvents()
  const args = `after: $after${groupId ? `, groupId: "${groupId}"` : ''}`
  const query = `subscription ($after: String) { ${field.replace(/^\w+/, (name) => `${name}(${args})`)} }`
  const start = after === undefined ? (await client.query('{ eventCursor }')).eventCursor : after
  const close = TRANSPORTS[transport](client, query, { after: start }, received)
  return Object.assign(received, { close })
}

/** Waits until every durable reader has handled every event, including those that readers have caused, and no evaluation is due. */
export async function waitUntilIdle({ app }: Pick<TestServer, 'app'>) {
  const pendingWork = `
    SELECT FROM event_cursors WHERE reader <> 'pruned' AND position < (SELECT max(id) FROM events)
    UNION ALL SELECT FROM smart_group_backlog WHERE due_at <= $1
    UNION ALL SELECT FROM answer_expiries WHERE expires_at <= $1
    UNION ALL SELECT FROM grace_periods WHERE expires_at <= $1 AND NOT is_overdue`
  await waitUntil(
    async () => (app.poller.wake(), (await app.db.prepared.query(pendingWork, [app.now()])).length === 0),
  )
}
