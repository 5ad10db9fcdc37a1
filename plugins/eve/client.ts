// ESI is EVE's API. Every request to it goes through this file, so that all respect its cache and rate limits.
import type { PluginContext, z } from '@muster-auth/sdk'
import { attempt } from 'es-toolkit'
import { getPauseMs } from './rate-limits.ts'
import type { Settings } from './settings.ts'
import { addMilliseconds } from './time.ts'
import { buildUserAgent } from './user-agent.ts'

/** ESI responds in the format that it had on this date. */
const COMPATIBILITY_DATE = '2026-06-09'

/** ESI cannot give a usable response right now. The message may be shown to admins. */
export class EsiOutageError extends Error {}

/** The context of one login, job or query that calls ESI. */
export interface EsiContext extends PluginContext {
  readonly settings: Settings
  /** Aborts all requests of this context. Each request also has its own timeout. */
  readonly deadline?: AbortSignal
}

interface EsiRequest<Data> {
  readonly path: string
  /** A request with a body is a POST. */
  readonly body?: readonly (string | number)[]
  readonly schema: z.ZodType<Data>
  /** How long to cache a response that has no `Expires` header. Without it, caching is left to the caller. */
  readonly cacheMs?: number
}

/** A result without `data` means that ESI refused an id in the request. */
type EsiResult<Data> = { data: Data; expiresAt: Date } | { data?: undefined; refusal: string }

/** Throws an `EsiOutageError` unless ESI returns data that fits the schema, or refuses the request. */
export async function requestEsi<Data>(
  context: EsiContext,
  request: EsiRequest<Data>,
): Promise<EsiResult<Data>> {
  const { sql, now } = context
  const { path, body, cacheMs } = request
  const key = JSON.stringify([path, body])
  const [cached] = cacheMs
    ? await sql<{ body: string; etag: string | null; expiresAt: Date }>`
        SELECT body, etag, expires_at AS "expiresAt" FROM responses WHERE request = ${key}`
    : []
  if (cached && cached.expiresAt > now())
    return { data: parseBody(request, cached.body), expiresAt: cached.expiresAt }

  const { response, text } = await sendRequest(context, request, cached?.etag)
  const { status, headers } = response
  if (status === 400 || status === 404) return { refusal: text }
  const unchanged = status === 304 ? cached : undefined
  if (status !== 200 && !unchanged) throw new EsiOutageError(`ESI answered ${status} to ${path}.`)

  const json = unchanged?.body ?? text
  const data = parseBody(request, json)
  const expiresAt = new Date(Date.parse(headers.get('expires') ?? '') || addMilliseconds(now(), cacheMs ?? 0))
  if (cacheMs) {
    await sql`
      INSERT INTO responses VALUES (${key}, ${json}, ${headers.get('etag') ?? unchanged?.etag}, ${expiresAt})
      ON CONFLICT (request) DO UPDATE
      SET body = excluded.body, etag = excluded.etag, expires_at = excluded.expires_at`
  }
  return { data, expiresAt }
}

function parseBody<Data>({ path, schema }: EsiRequest<Data>, json: string): Data {
  const [cause, data] = attempt(() => schema.parse(JSON.parse(json)))
  if (data === null) throw new EsiOutageError(`ESI's answer to ${path} could not be read.`, { cause })
  return data
}

async function sendRequest(
  context: EsiContext,
  { path, body }: EsiRequest<unknown>,
  etag: string | null | undefined,
) {
  const { sql, now, settings, deadline } = context
  const [pause] = await sql<{
    until: Date
  }>`SELECT paused_until AS until FROM status WHERE paused_until > ${now()}`
  if (pause)
    throw new EsiOutageError(
      `To stay within ESI's limits, nothing is asked until ${pause.until.toISOString()}.`,
    )

  const throwOutage = (cause: unknown): never => {
    throw new EsiOutageError(`ESI did not answer ${path}.`, { cause })
  }
  const response = await fetch(settings.esiUrl + path, {
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
    headers: {
      accept: 'application/json',
      'user-agent': buildUserAgent(settings),
      'x-compatibility-date': COMPATIBILITY_DATE,
      ...(body && { 'content-type': 'application/json' }),
      ...(etag && { 'if-none-match': etag }),
    },
    redirect: 'error',
    signal: AbortSignal.any([AbortSignal.timeout(settings.timeoutMs), ...(deadline ? [deadline] : [])]),
  }).catch(throwOutage)

  const pauseMs = getPauseMs(response)
  if (pauseMs > 0)
    await sql`UPDATE status SET paused_until = greatest(paused_until, ${addMilliseconds(now(), pauseMs)})`
  return { response, text: await response.text().catch(throwOutage) }
}

/** Runs `work`. If an outage of ESI interrupts it, the error is returned and not thrown. */
export async function catchOutage(work: () => Promise<unknown>): Promise<EsiOutageError | undefined> {
  try {
    await work()
    return undefined
  } catch (error) {
    if (error instanceof EsiOutageError) return error
    throw error
  }
}
