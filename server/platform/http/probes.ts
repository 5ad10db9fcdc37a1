// The paths for supervisors, load balancers and Prometheus. Every role answers them.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { collectDefaultMetrics, Registry } from 'prom-client'
import type { App } from '../app.ts'
import { hashSecret } from '../secrets.ts'
import { SECOND, withTimeout } from '../time.ts'
import { reply } from './reply.ts'

const PROBE_MS = 2 * SECOND

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown

/** Reads from the database what holds for the installation as a whole. It rejects if the database does not answer. */
export type MetricsCollector = (app: App) => Promise<Registry>

/** Callers share a call that is under way, so that probes of a database which hangs cannot take the whole pool. */
function shared<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let running: Promise<Result> | undefined
  return () => withTimeout(PROBE_MS, () => (running ??= work().finally(() => (running = undefined))))
}

function readiness(app: App): Handler {
  const askDatabase = shared(() => app.db.tuples<[string]>('SHOW transaction_read_only'))

  async function obstacle(): Promise<string | undefined> {
    const rows = app.phase === 'serving' ? await askDatabase().catch(() => undefined) : undefined
    if (app.phase !== 'serving') return `The server is ${app.phase}.`
    if (!rows) return 'The database does not answer.'
    if (rows[0]?.[0] === 'on') return 'The database is read-only.'
    return app.feed.isFailing ? 'The event log cannot be followed.' : undefined
  }

  return async (_request, response) => {
    const text = await obstacle()
    reply(response, text ? 503 : 200, text ?? 'ok')
  }
}

function exposition(app: App, survey: MetricsCollector): Handler {
  const { token, public: isPublic } = app.config.metrics
  if (!token && !isPublic) {
    return (_request, response) =>
      reply(response, 404, 'Metrics are off. The setting metrics.token turns them on.')
  }
  const { registry } = app.metrics
  collectDefaultMetrics({ register: registry })
  const askDatabase = shared(() => survey(app))

  return async ({ headers }, response) => {
    // Hashes are compared, so that the time it takes tells nothing about the token.
    const given = /^Bearer (.*)/i.exec(headers.authorization ?? '')?.[1] ?? ''
    if (token && hashSecret(given) !== hashSecret(token)) {
      return reply(
        response.setHeader('www-authenticate', 'Bearer'),
        401,
        'Send metrics.token as a bearer token.',
      )
    }
    const surveyed = await askDatabase().catch((error: unknown) => {
      app.log.warn({ err: error }, 'Cannot read the metrics that are in the database')
    })
    app.metrics.databaseUp.set(surveyed ? 1 : 0)
    const text = await Registry.merge(surveyed ? [registry, surveyed] : [registry]).metrics()
    response.writeHead(200, { 'content-type': registry.contentType }).end(text)
  }
}

export const probes = (app: App, survey: MetricsCollector): [path: string, Handler][] => [
  ['/healthz', (_request, response) => reply(response, 200, 'ok')],
  ['/readyz', readiness(app)],
  ['/metrics', exposition(app, survey)],
]
