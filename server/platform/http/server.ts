import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import { isIPv6 } from 'node:net'
import type { App } from '../app.ts'
import { hasCode, errorMessage, SetupError } from '../errors.ts'
import { LimitError } from '../limits/errors.ts'
import { listeningPort } from '../network.ts'
import { SECOND } from '../time.ts'
import { httpCaller } from './caller.ts'
import { handleCors } from './cors.ts'
import {
  createGraphQLHandler,
  GRAPHQL_PATH,
  GRAPHQL_PATHS,
  type Api,
  type GraphQLHandler,
} from './graphql.ts'
import { servePage } from './pages.ts'
import { createProbeHandlers, type RequestHandler, type MetricsCollector } from './probes.ts'
import { REQUEST_ID_HEADER, sanitizeProxyHeaders } from './proxy.ts'
import { serveRedirect } from './redirects.ts'
import { replyWithText } from './reply.ts'
import { replyWithLimitError } from './request-limits.ts'
import { serveSockets } from './sockets.ts'
import { trackRequests } from './traffic.ts'

/** This is longer than proxies keep an idle connection, so that no proxy reuses a connection that is being closed. */
const KEEP_ALIVE_MS = 125 * SECOND

function createApiHandlers(app: App, api: Api, graphql: GraphQLHandler): [path: string, RequestHandler][] {
  const serveGraphQL: RequestHandler = (request, response) =>
    handleCors(app.config, request, response) ||
    graphql.yoga.handle(request, response, { caller: httpCaller(app.config, request, response) })
  return [
    ...GRAPHQL_PATHS.map((path): [string, RequestHandler] => [path, serveGraphQL]),
    ...api.routes.map((route): [string, RequestHandler] => [
      route.path,
      (request, response) => serveRedirect(app, api.authenticate, route, request, response),
    ]),
    ...api.pages.map((page): [string, RequestHandler] => [
      page.path,
      (request, response) => servePage(app, api.authenticate, page, request, response),
    ]),
  ]
}

/** Backends choose their own callback paths, so a path may be claimed twice. */
function indexByPath(
  entries: readonly (readonly [path: string, RequestHandler])[],
): Map<string, RequestHandler> {
  const handlers = new Map<string, RequestHandler>()
  for (const [path, handler] of entries) {
    if (handlers.has(path))
      throw new SetupError(
        `A backend's callback path ${path} is already used by Muster or by another backend.`,
      )
    handlers.set(path, handler)
  }
  return handlers
}

async function serveUnknownPath(app: App, api: Api | undefined, path: string, response: ServerResponse) {
  if (!api)
    return replyWithText(response, 404, 'Not found. This is a worker, which answers only probes and metrics.')
  if (await api.fallback(response.req, response)) return
  if (path !== '/' || !app.config.graphiql)
    return replyWithText(response, 404, `Not found. The API is at ${GRAPHQL_PATH}.`)
  // The location is relative, so that it keeps any path prefix that a proxy has added.
  response.writeHead(302, { location: `.${GRAPHQL_PATH}` }).end()
}

/** Disposing of the server lets the running requests finish. */
interface RunningServer extends AsyncDisposable {
  readonly url: string
}

/** Starts answering requests. Without an API, as in a worker, the server answers only probes and metrics. */
export async function listen(
  app: App,
  api: Api | undefined,
  collectMetrics: MetricsCollector,
): Promise<RunningServer> {
  const graphql = api && createGraphQLHandler(app, api)
  const handlers = indexByPath([
    ...(api && graphql ? createApiHandlers(app, api, graphql) : []),
    ...createProbeHandlers(app, collectMetrics),
  ])
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS })
  const requests = trackRequests(app, server)

  async function handleRequest(
    request: IncomingMessage,
    response: ServerResponse,
    requestId: string,
  ): Promise<void> {
    const path = request.url?.split('?', 1)[0] ?? ''
    const handler = handlers.get(path)
    requests.add(response, requestId, handler ? path : 'other')
    response.setHeader(REQUEST_ID_HEADER, requestId)
    response.setHeader('x-content-type-options', 'nosniff')
    response.setHeader('x-frame-options', 'DENY')
    response.setHeader('cache-control', 'no-store')
    try {
      await requests.handle(response, () =>
        handler ? handler(request, response) : serveUnknownPath(app, api, path, response),
      )
    } catch (error) {
      if (error instanceof LimitError) return replyWithLimitError(response, error)
      app.log.error({ err: error }, 'A request failed')
      if (response.headersSent) response.destroy()
      else replyWithText(response, 500, 'Something went wrong in the server. Its log has the details.')
    }
  }

  server.on('request', (request, response) => {
    const requestId = sanitizeProxyHeaders(app.config, request)
    void app.requestIds.run(requestId, handleRequest, request, response, requestId)
  })

  const { host, port } = app.config
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const cause = hasCode(error, 'EADDRINUSE')
      ? 'it is in use. Choose another with --port.'
      : errorMessage(error)
    throw new SetupError(`Cannot listen on ${host}:${port}: ${cause}`)
  })
  if (graphql) server.on('upgrade', (request) => sanitizeProxyHeaders(app.config, request))
  const sockets = api && graphql && serveSockets(app, server, graphql, api.authenticate)

  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${listeningPort(server)}`,
    async [Symbol.asyncDispose]() {
      await Promise.all([requests.drain(), sockets?.[Symbol.asyncDispose]()])
    },
  }
}
