// The paths for supervisors, load balancers and Prometheus. Every role answers them.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { collectDefaultMetrics, Registry } from 'prom-client'
import type { App } from '../app.ts'
import { hashSecret } from '../secrets.ts'
import { SECOND, withTimeout } from '../time.ts'
import { replyWithText } from './reply.ts'

const PROBE_TIMEOUT_MS = 2 * SECOND

export type RequestHandler = (request: IncomingMessage, response: ServerResponse) => unknown

/** Reads the metrics of the whole installation from the database. It rejects if the database does not answer. */
export type MetricsCollector = (app: App) => Promise<Registry>

/** Concurrent callers share one call, so that probes cannot use up the connection pool while the database hangs. */
function singleFlight<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let running: Promise<Result> | undefined
  return () => withTimeout(PROBE_TIMEOUT_MS, () => (running ??= work().finally(() => (running = undefined))))
}

function createReadinessHandler(app: App): RequestHandler {
  const queryReadOnly = singleFlight(() => app.db.tuples<[string]>('SHOW transaction_read_only'))

  async function findNotReadyReason(): Promise<string | undefined> {
    const rows = app.phase === 'serving' ? await queryReadOnly().catch(() => undefined) : undefined
    if (app.phase !== 'serving') return `The server is ${app.phase}.`
    if (!rows) return (await app.db.embedded?.describeOutage()) ?? 'The database does not answer.'
    if (rows[0]?.[0] === 'on') return 'The database is read-only.'
    return app.feed.isFailing ? 'The event log cannot be followed.' : undefined
  }

  return async (_request, response) => {
    const text = await findNotReadyReason()
    replyWithText(response, text ? 503 : 200, text ?? 'ok')
  }
}

function createMetricsHandler(app: App, collectMetrics: MetricsCollector): RequestHandler {
  const { token, public: isPublic } = app.config.metrics
  if (!token && !isPublic) {
    return (_request, response) =>
      replyWithText(response, 404, 'Metrics are off. The setting metrics.token turns them on.')
  }
  const { registry } = app.metrics
  collectDefaultMetrics({ register: registry })
  const collect = singleFlight(() => collectMetrics(app))

  return async ({ headers }, response) => {
    // Hashes are compared, so that the duration of the comparison reveals nothing about the token.
    const given = /^Bearer (.*)/i.exec(headers.authorization ?? '')?.[1] ?? ''
    if (token && hashSecret(given) !== hashSecret(token)) {
      return replyWithText(
        response.setHeader('www-authenticate', 'Bearer'),
        401,
        'Send metrics.token as a bearer token.',
      )
    }
    const collected = await collect().catch((error: unknown) => {
      app.log.warn({ err: error }, 'Cannot read the metrics that are in the database')
    })
    app.metrics.databaseUp.set(collected ? 1 : 0)
    const text = await Registry.merge(collected ? [registry, collected] : [registry]).metrics()
    response.writeHead(200, { 'content-type': registry.contentType }).end(text)
  }
}

export const createProbeHandlers = (
  app: App,
  collectMetrics: MetricsCollector,
): [path: string, RequestHandler][] => [
  ['/healthz', (_request, response) => replyWithText(response, 200, 'ok')],
  ['/readyz', createReadinessHandler(app)],
  ['/metrics', createMetricsHandler(app, collectMetrics)],
]
