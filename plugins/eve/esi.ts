// Every request to ESI goes through here, so that none evades its cache or its limits.
import type { PluginContext, z } from '@muster-auth/sdk'
import { attempt } from 'es-toolkit'
import { pauseAfter } from './limits.ts'
import type { Settings } from './settings.ts'
import { later } from './time.ts'
import { userAgent } from './user-agent.ts'

/** The day whose shapes of response this plugin reads. */
const COMPATIBILITY_DATE = '2026-06-09'

/** ESI cannot tell right now. The message is fit for admins. */
export class Outage extends Error {}

/** What one piece of work needs to talk to ESI. */
export interface Esi extends PluginContext {
  readonly settings: Settings
  /** Ends all of its requests. Each also has a timeout of its own. */
  readonly deadline?: AbortSignal
}

interface Question<Data> {
  readonly path: string
  /** Makes it a POST. */
  readonly body?: readonly (string | number)[]
  readonly shape: z.ZodType<Data>
  /** How long the answer is kept if ESI does not say. Without it, the caller does the keeping. */
  readonly keepMs?: number
}

/** Without `data`, ESI has refused an id in the question. */
type Reply<Data> = { data: Data; expiresAt: Date } | { data?: undefined; refusal: string }

/** Throws an `Outage` unless ESI gives an answer of the right shape, or refuses the question. */
export async function ask<Data>(esi: Esi, question: Question<Data>): Promise<Reply<Data>> {
  const { sql, now } = esi
  const { path, body, keepMs } = question
  const key = JSON.stringify([path, body])
  const [kept] = keepMs
    ? await sql<{ body: string; etag: string | null; expiresAt: Date }>`
        SELECT body, etag, expires_at AS "expiresAt" FROM responses WHERE request = ${key}`
    : []
  if (kept && kept.expiresAt > now()) return { data: read(question, kept.body), expiresAt: kept.expiresAt }

  const { response, text } = await send(esi, question, kept?.etag)
  const { status, headers } = response
  if (status === 400 || status === 404) return { refusal: text }
  const unchanged = status === 304 ? kept : undefined
  if (status !== 200 && !unchanged) throw new Outage(`ESI answered ${status} to ${path}.`)

  const answer = unchanged?.body ?? text
  const data = read(question, answer)
  const expiresAt = new Date(Date.parse(headers.get('expires') ?? '') || later(now(), keepMs ?? 0))
  if (keepMs) {
    await sql`
      INSERT INTO responses VALUES (${key}, ${answer}, ${headers.get('etag') ?? unchanged?.etag}, ${expiresAt})
      ON CONFLICT (request) DO UPDATE
      SET body = excluded.body, etag = excluded.etag, expires_at = excluded.expires_at`
  }
  return { data, expiresAt }
}

function read<Data>({ path, shape }: Question<Data>, text: string): Data {
  const [cause, data] = attempt(() => shape.parse(JSON.parse(text)))
  if (data === null) throw new Outage(`ESI's answer to ${path} could not be read.`, { cause })
  return data
}

async function send(esi: Esi, { path, body }: Question<unknown>, etag: string | null | undefined) {
  const { sql, now, settings, deadline } = esi
  const [pause] = await sql<{
    until: Date
  }>`SELECT paused_until AS until FROM status WHERE paused_until > ${now()}`
  if (pause)
    throw new Outage(`To stay within ESI's limits, nothing is asked until ${pause.until.toISOString()}.`)

  const lost = (cause: unknown): never => {
    throw new Outage(`ESI did not answer ${path}.`, { cause })
  }
  const response = await fetch(settings.esiUrl + path, {
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
    headers: {
      accept: 'application/json',
      'user-agent': userAgent(settings),
      'x-compatibility-date': COMPATIBILITY_DATE,
      ...(body && { 'content-type': 'application/json' }),
      ...(etag && { 'if-none-match': etag }),
    },
    redirect: 'error',
    signal: AbortSignal.any([AbortSignal.timeout(settings.timeoutMs), ...(deadline ? [deadline] : [])]),
  }).catch(lost)

  const pauseMs = pauseAfter(response)
  if (pauseMs > 0)
    await sql`UPDATE status SET paused_until = greatest(paused_until, ${later(now(), pauseMs)})`
  return { response, text: await response.text().catch(lost) }
}

/** Does the work, and returns the outage that cut it short, if one did. */
export async function untilOutage(work: () => Promise<unknown>): Promise<Outage | undefined> {
  try {
    await work()
    return undefined
  } catch (error) {
    if (error instanceof Outage) return error
    throw error
  }
}
