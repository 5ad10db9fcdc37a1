import type { Server } from 'node:http'
import {
  getOperationAST,
  GraphQLError,
  OperationTypeNode,
  type DocumentNode,
  type ExecutionArgs,
} from 'graphql'
import type { Context as Connection, SubscribePayload } from 'graphql-ws'
import { useServer, type Extra } from 'graphql-ws/use/ws'
import { WebSocket, WebSocketServer, type ServerOptions } from 'ws'
import { ANONYMOUS } from '../access/actor.ts'
import type { App } from '../app.ts'
import type { Authenticate, Caller } from '../graphql/context.ts'
import { withoutStatus } from '../graphql/errors.ts'
import { LimitError } from '../limits/errors.ts'
import type { Limits } from '../limits/settings.ts'
import { readSocketAuthorization } from './authorization.ts'
import { createCaller } from './caller.ts'
import { GRAPHQL_PATHS, type GraphQLHandler } from './graphql.ts'
import { isForeign } from './origin.ts'
import { trackSockets } from './traffic.ts'

const MESSAGE_TOO_BIG = 1009
/** Clients of graphql-ws reconnect after this code, with increasing delays. */
const TRY_AGAIN_LATER = 1013

const closeWithLimitError = (socket: WebSocket, error: LimitError): void =>
  socket.close(TRY_AGAIN_LATER, error.summary)

/**
 * Builds WebSocket server options that limit the size of a message. By default, `ws` gives no reason when it closes
 * a socket because a message is too large.
 */
const limitMessages = (limits: Limits): ServerOptions => ({
  maxPayload: limits.bodyBytes,
  WebSocket: class extends WebSocket {
    override close(code?: number, reason?: string | Buffer): void {
      super.close(code, code === MESSAGE_TOO_BIG ? new LimitError(limits, 'bodyBytes').summary : reason)
    }
  },
})

/** What Muster keeps with each socket. */
type SocketState = { closed: AbortController }
type Client = Connection<Record<string, unknown> | undefined, Extra & Partial<SocketState>>
type Pipeline = ReturnType<GraphQLHandler['yoga']['getEnveloped']>

function socketCaller({ config }: App, { extra, connectionParams }: Client): Caller {
  const { request, socket } = extra
  const caller = createCaller(config, request)
  return {
    ...caller,
    authorization: readSocketAuthorization(connectionParams) ?? caller.authorization,
    disconnected: (extra.closed ??= new AbortController()).signal,
    disconnect: () => socket.terminate(),
  }
}

/** Adds the code to a syntax error, because Yoga adds it only over HTTP. */
function parseQuery(pipeline: Pipeline, query: string): DocumentNode {
  try {
    return pipeline.parse(query)
  } catch (error) {
    if (!(error instanceof GraphQLError) || error.extensions.code) throw error
    const { message, source, positions } = error
    throw new GraphQLError(message, { source, positions, extensions: { code: 'GRAPHQL_PARSE_FAILED' } })
  }
}

/** Closes the socket if `count` runs into a limit. */
function closeIfOverLimit(socket: WebSocket, count: () => void): void {
  try {
    count()
  } catch (error) {
    if (!(error instanceof LimitError)) throw error
    closeWithLimitError(socket, error)
  }
}

/** Serves graphql-ws on the GraphQL path, through the same pipeline as HTTP. */
export function serveSockets(
  app: App,
  server: Server,
  handler: GraphQLHandler,
  authenticate: Authenticate,
): AsyncDisposable {
  const { rateLimiter, config, log } = app
  const sockets = new WebSocketServer({ server, ...limitMessages(config.limits) })
  sockets.shouldHandle = ({ url = '' }) => GRAPHQL_PATHS.includes(url.split('?', 1).join(''))
  const traffic = trackSockets(app, sockets)
  const pipelines = new WeakMap<ExecutionArgs, Pipeline>()
  /** For each socket, the functions that release the rate limiter's slots for its subscriptions. */
  const subscriptionSlots = new WeakMap<WebSocket, Map<SubscribePayload, () => void>>()

  const served = useServer<Client['connectionParams'], SocketState>(
    {
      async onConnect(client) {
        const { request, socket } = client.extra
        if (
          request.headers.cookie &&
          !readSocketAuthorization(client.connectionParams) &&
          isForeign(request.headers, config)
        )
          return false
        if (socket.readyState !== socket.OPEN) return false
        const caller = socketCaller(app, client)
        // A failure is ignored here, because each operation checks the credentials again and reports the error.
        const actor = await authenticate(app, caller).catch(() => ANONYMOUS)
        if (socket.readyState !== socket.OPEN) return false
        closeIfOverLimit(socket, () =>
          socket.once('close', rateLimiter.acquireSlot('sockets', { actor, caller })),
        )
        return socket.readyState === socket.OPEN
      },

      async onSubscribe(client, _id, payload) {
        traffic.add(client.extra.socket, client.subscriptions)
        const caller = socketCaller(app, client)
        try {
          rateLimiter.countAddress(caller.address)
          const params = handler.completeParams({
            query: payload.query,
            operationName: payload.operationName ?? undefined,
            variables: payload.variables ?? undefined,
            extensions: payload.extensions ?? undefined,
          })
          const pipeline = handler.yoga.getEnveloped({ caller, params })
          const { schema } = pipeline
          const { query = '', operationName, variables: variableValues } = params
          const document = parseQuery(pipeline, query)
          const errors: readonly GraphQLError[] = pipeline.validate(schema, document)
          if (errors.length > 0) return errors
          const contextValue = await pipeline.contextFactory()
          if (getOperationAST(document, operationName)?.operation === OperationTypeNode.SUBSCRIPTION) {
            subscriptionSlots
              .get(client.extra.socket)
              ?.set(payload, rateLimiter.acquireSlot('subscriptions', contextValue))
          }
          const args = { schema, document, operationName, variableValues, contextValue }
          pipelines.set(args, pipeline)
          return args
        } catch (error) {
          if (error instanceof GraphQLError) return [error]
          throw error
        }
      },

      execute: (args) => traffic.execute(() => pipelines.get(args)?.execute(args)),
      subscribe: (args) => pipelines.get(args)?.subscribe(args),
      onComplete({ extra: { socket } }, _id, payload) {
        subscriptionSlots.get(socket)?.get(payload)?.()
        subscriptionSlots.get(socket)?.delete(payload)
      },
      onClose({ extra: { socket, closed } }) {
        closed?.abort()
        for (const release of subscriptionSlots.get(socket)?.values() ?? []) release()
        subscriptionSlots.delete(socket)
      },
      onError: (_client, _id, _params, errors) => errors.map(withoutStatus),
      onNext: (_client, _id, _params, _args, { errors, ...result }) =>
        errors && { ...result, errors: errors.map(withoutStatus) },
    },
    sockets,
  )

  sockets.on('connection', (socket, request) => {
    subscriptionSlots.set(socket, new Map())
    // graphql-ws would print a client's bad frame as a fault of the server. The socket closes by itself.
    socket.removeAllListeners('error').on('error', (error) => log.debug({ err: error }, 'A socket failed'))
    closeIfOverLimit(socket, () => rateLimiter.countAddress(createCaller(config, request).address))
  })
  return { [Symbol.asyncDispose]: () => traffic.drain(served) }
}
