// Keeps track of requests and WebSockets: to name them in the log, to count them, and to let them finish.
import { once } from 'node:events'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Context as Connection, Disposable } from 'graphql-ws'
import type { WebSocket, WebSocketServer } from 'ws'
import type { App } from '../app.ts'
import { SECOND } from '../time.ts'
import { clientAddress, REQUEST_ID_HEADER } from './proxy.ts'

const POLL_MS = 20
/** This is the status that nginx logs when the client disconnects before it has a response. */
const CLIENT_LEFT = 499

async function waitUntilIdle({ config, log }: App, countBusy: () => number): Promise<void> {
  const deadline = performance.now() + config.shutdown.timeoutMs
  while (countBusy() > 0 && performance.now() < deadline) await sleep(POLL_MS)
  if (countBusy() > 0) log.warn({ count: countBusy() }, 'Requests that did not finish in time were cut off')
}

const isStream = (response: ServerResponse) =>
  String(response.getHeader('content-type')).startsWith('text/event-stream')

export function trackRequests(app: App, server: Server) {
  const { config, log, metrics } = app
  const open = new Set<ServerResponse>()
  /** A request is still being handled after its client has left, and a stop must not cut its writes in half. */
  const handling = new Set<ServerResponse>()

  return {
    /** `route` is recorded instead of the URL, whose path and query may contain a secret. */
    add(response: ServerResponse, requestId: string, route: string): void {
      const start = performance.now()
      const address = log.isLevelEnabled('debug') && clientAddress(config, response.req)
      if (!server.listening) response.setHeader('connection', 'close')
      open.add(response)
      response.once('close', () => {
        open.delete(response)
        const ms = performance.now() - start
        const labels = { route, status: response.headersSent ? response.statusCode : CLIENT_LEFT }
        metrics.requests.inc(labels)
        if (!isStream(response)) metrics.requestSeconds.observe({ route }, ms / SECOND)
        if (address === false) return
        log.debug(
          { requestId, method: response.req.method, ...labels, ms: Math.round(ms), address },
          'Request',
        )
      })
    },

    async handle(response: ServerResponse, work: () => unknown): Promise<void> {
      handling.add(response)
      try {
        await work()
      } finally {
        handling.delete(response)
      }
    },

    /** Stops accepting connections, and waits for the open requests to be answered. */
    async drain(): Promise<void> {
      const closed = once(server.close(), 'close')
      for (const response of open) if (!response.headersSent) response.setHeader('connection', 'close')
      // A stream never ends by itself. When it is cut off, its client reconnects and resumes.
      await waitUntilIdle(
        app,
        () => [...open.union(handling)].filter((response) => !isStream(response)).length,
      )
      // A mutation can also be answered as a stream, and its single event comes shortly after the headers.
      if (open.size > 0) await sleep(5 * POLL_MS)
      server.closeAllConnections()
      await closed
    },
  }
}

export function trackSockets(app: App, sockets: WebSocketServer) {
  const getRequestId = ({ headers }: IncomingMessage) => String(headers[REQUEST_ID_HEADER])
  let executing = 0
  const operations = new WeakMap<WebSocket, Connection['subscriptions']>()

  sockets.on('headers', (headers, request) => headers.push(`${REQUEST_ID_HEADER}: ${getRequestId(request)}`))
  sockets.on('connection', (socket, request) => {
    app.metrics.sockets.inc()
    socket.once('close', () => app.metrics.sockets.dec())
    // A message does not run in the async context of the request that opened the socket, so the id is set again.
    socket.prependListener('message', () => app.requestIds.enterWith(getRequestId(request)))
  })

  /** graphql-ws stores null for an operation until the operation has been answered or has become a stream. */
  const countUnanswered = () =>
    [...sockets.clients]
      .flatMap((socket) => Object.values(operations.get(socket) ?? {}))
      .filter((operation) => operation === null).length

  return {
    add(socket: WebSocket, subscriptions: Connection['subscriptions']): void {
      operations.set(socket, subscriptions)
    },

    /** An operation goes on after its socket has closed. */
    async execute<Result>(work: () => Result): Promise<Awaited<Result>> {
      executing += 1
      try {
        return await work()
      } finally {
        executing -= 1
      }
    },

    /**
     * Finishes the running operations, and closes the sockets with "going away". Operations that arrive later are
     * not started, so clients can safely repeat them.
     */
    async drain(served: Disposable): Promise<void> {
      for (const socket of sockets.clients) socket.removeAllListeners('message')
      await waitUntilIdle(app, () => Math.max(countUnanswered(), executing))
      const terminateTimer = setTimeout(() => sockets.clients.forEach((socket) => socket.terminate()), SECOND)
      await served.dispose()
      clearTimeout(terminateTimer)
    },
  }
}
