import { addAbortListener } from 'node:events'
import { ServiceError, type ServiceContext } from '@muster-auth/sdk'
import { clamp } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { errorMessage } from '../platform/errors.ts'
import { DAY, addMilliseconds, SECOND, withTimeout } from '../platform/time.ts'
import type { Managed } from './desired-state/compute.ts'
import type { Service } from './registry.ts'

const LONGEST_MESSAGE = 1000
const LONGEST_PAUSE_MS = 7 * DAY

/** What the calls of one piece of work have in common. */
export interface Line {
  readonly app: App
  readonly service: Service
  readonly managed: Managed
  /** Aborts when the server stops. */
  readonly stop?: AbortSignal
  readonly onlyNotices?: boolean
  readonly timeoutMs?: number
}

export interface Failure {
  /** `postponed` is by a pause or by the server's stop, and counts as no attempt. */
  readonly kind: 'postponed' | 'permanent' | 'gone' | 'failed'
  readonly message: string
  readonly error: unknown
}

export type Outcome<Value> = { readonly kind: 'done'; readonly value: Value } | Failure

/** The pause that keeps hooks from being called now, if any. Notices wait for their own as well. */
export async function currentPause(app: App, serviceId: string, forNotices = false) {
  const [pause] = await app.db.query<{ endsAt: Date; reason: string }>(
    `SELECT ends_at AS "endsAt", reason FROM service_pauses
     WHERE service_id = $1 AND ends_at > $2 AND ($3 OR NOT only_notices) ORDER BY ends_at DESC`,
    [serviceId, app.now(), forNotices],
  )
  return pause
}

/** Reads what a hook threw or returned as an error. A pause is on record before anything else is called. */
export async function failureOf(line: Line, error: unknown): Promise<Failure> {
  const { app, service, stop, onlyNotices = false } = line
  const message = errorMessage(error).slice(0, LONGEST_MESSAGE).toWellFormed().replaceAll('\0', '')
  if (!(error instanceof ServiceError))
    return { kind: stop?.aborted ? 'postponed' : 'failed', message, error }
  if (error.kind !== 'retry-after') return { kind: error.kind, message, error }

  // A header that could not be read gives NaN, and that must not mean "at once".
  const wait = Number.isNaN(error.milliseconds) ? SECOND : clamp(error.milliseconds, 1, LONGEST_PAUSE_MS)
  await app.db.query(
    `INSERT INTO service_pauses AS old VALUES ($1, $2, $3, $4) ON CONFLICT (service_id, only_notices)
     DO UPDATE SET ends_at = $3, reason = $4 WHERE old.ends_at < $3`,
    [service.id, onlyNotices, addMilliseconds(app.now(), Math.ceil(wait)), message],
  )
  return { kind: 'postponed', message, error }
}

/** Calls a hook, and waits until it answers, its time is up or the server stops. Never call it in a change. */
export async function call<Value>(
  line: Line,
  hook: (context: ServiceContext) => Value | Promise<Value>,
): Promise<Outcome<Value>> {
  const { app, service, managed, stop, timeoutMs = app.config.services.timeoutMs } = line
  const controller = new AbortController()
  const stopped = Promise.withResolvers<never>()
  const listener = stop && addAbortListener(stop, () => stopped.reject(stop.reason))
  const context = { ...app.plugins.contextOf(service.plugin), ...managed, signal: controller.signal }
  try {
    const value = await withTimeout(timeoutMs, () =>
      Promise.race([(async () => hook(context))(), stopped.promise]),
    )
    return { kind: 'done', value }
  } catch (error) {
    controller.abort(error)
    return await failureOf(line, error)
  } finally {
    listener?.[Symbol.dispose]()
  }
}

/** One line for a round, however many of its calls have failed. */
export function logFailures({ app, service }: Line, outcomes: readonly Outcome<unknown>[]): void {
  const failures = outcomes.flatMap((each) =>
    each.kind === 'failed' || each.kind === 'permanent' ? each : [],
  )
  const [first] = failures
  if (!first) return
  app.metrics.syncFailures.inc({ service: service.id }, failures.length)
  app.log.warn({ service: service.id, calls: failures.length, reason: first.message }, 'A service failed')
}
