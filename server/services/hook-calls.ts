import { addAbortListener } from 'node:events'
import { ServiceError, type ServiceContext } from '@muster-auth/sdk'
import { clamp } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { errorMessage, Refusal, refuse } from '../platform/errors.ts'
import { DAY, addMilliseconds, SECOND, withTimeout } from '../platform/time.ts'
import { loadManagedGroups, type ManagedGroups } from './desired-state/compute.ts'
import type { Service } from './registry.ts'

const MAX_MESSAGE_LENGTH = 1000
const MAX_PAUSE_MS = 7 * DAY

/** What the calls of one piece of work have in common. */
export interface ServiceCallContext {
  readonly app: App
  readonly service: Service
  readonly managed: ManagedGroups
  /** Aborts when the server stops. */
  readonly stop?: AbortSignal
  readonly onlyNotices?: boolean
  readonly timeoutMs?: number
}

export interface ServiceCallFailure {
  /** `postponed` is by a pause or by the server's stop, and counts as no attempt. */
  readonly kind: 'postponed' | 'permanent' | 'gone' | 'failed'
  readonly message: string
  readonly error: unknown
}

export type ServiceCallResult<Value> = { readonly kind: 'done'; readonly value: Value } | ServiceCallFailure

/** The pause that keeps hooks from being called now, if any. Notices wait for their own as well. */
export async function findServicePause(app: App, serviceId: string, forNotices = false) {
  const [pause] = await app.db.query<{ endsAt: Date; reason: string }>(
    `SELECT ends_at AS "endsAt", reason FROM service_pauses
     WHERE service_id = $1 AND ends_at > $2 AND ($3 OR NOT only_notices) ORDER BY ends_at DESC`,
    [serviceId, app.now(), forNotices],
  )
  return pause
}

/** Reads what a hook threw or returned as an error. A pause is on record before anything else is called. */
export async function handleServiceError(
  callContext: ServiceCallContext,
  error: unknown,
): Promise<ServiceCallFailure> {
  const { app, service, stop, onlyNotices = false } = callContext
  const message = errorMessage(error).slice(0, MAX_MESSAGE_LENGTH).toWellFormed().replaceAll('\0', '')
  if (!(error instanceof ServiceError))
    return { kind: stop?.aborted ? 'postponed' : 'failed', message, error }
  if (error.kind !== 'retry-after') return { kind: error.kind, message, error }

  // A header that could not be read gives NaN, and that must not mean "at once".
  const pauseMs = Number.isNaN(error.milliseconds) ? SECOND : clamp(error.milliseconds, 1, MAX_PAUSE_MS)
  await app.db.query(
    `INSERT INTO service_pauses AS old VALUES ($1, $2, $3, $4) ON CONFLICT (service_id, only_notices)
     DO UPDATE SET ends_at = $3, reason = $4 WHERE old.ends_at < $3`,
    [service.id, onlyNotices, addMilliseconds(app.now(), Math.ceil(pauseMs)), message],
  )
  return { kind: 'postponed', message, error }
}

/** Calls a hook, and waits until it answers, its time is up or the server stops. Never call it in a change. */
export async function callServiceHook<Value>(
  callContext: ServiceCallContext,
  hook: (context: ServiceContext) => Value | Promise<Value>,
): Promise<ServiceCallResult<Value>> {
  const { app, service, managed, stop, timeoutMs = app.config.services.timeoutMs } = callContext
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
    return await handleServiceError(callContext, error)
  } finally {
    listener?.[Symbol.dispose]()
  }
}

/** One line for a round, however many of its calls have failed. */
export function logServiceFailures(
  { app, service }: ServiceCallContext,
  results: readonly ServiceCallResult<unknown>[],
): void {
  const failures = results.flatMap((result) =>
    result.kind === 'failed' || result.kind === 'permanent' ? result : [],
  )
  const [first] = failures
  if (!first) return
  app.metrics.syncFailures.inc({ service: service.id }, failures.length)
  app.log.warn({ service: service.id, calls: failures.length, reason: first.message }, 'A service failed')
}

type DirectCallContext = Pick<ServiceCallContext, 'app' | 'service' | 'timeoutMs'>

export function refuseServiceBusy({ title }: Service): never {
  refuse('service_busy', `${title} is busy. Try again in a moment.`)
}

/** Calls a hook, unless the service has asked for a pause. */
export async function callServiceDirectly<Value>(
  callContext: DirectCallContext,
  hook: (context: ServiceContext) => Value | Promise<Value>,
): Promise<ServiceCallResult<Value>> {
  const managed = await loadManagedGroups(callContext.app.db)
  const pause = await findServicePause(callContext.app, callContext.service.id)
  return pause
    ? { kind: 'postponed', message: pause.reason, error: undefined }
    : callServiceHook({ ...callContext, managed }, hook)
}

/** Turns a failure into what the caller is told. What went wrong unexpectedly is only for the log. */
export function refuseFailedCall(
  { app, service }: DirectCallContext,
  { kind, message, error }: ServiceCallFailure,
): never {
  if (error instanceof Refusal) throw error
  if (kind === 'postponed') refuseServiceBusy(service)
  if (kind === 'permanent') refuse('service_refused', `${service.title} refused: ${message}`)
  app.log.warn({ service: service.id, reason: message }, 'A service failed')
  return refuse('service_unavailable', `${service.title} cannot be reached. Try again later.`)
}

export async function callServiceOrRefuse<Value>(
  callContext: DirectCallContext,
  hook: (context: ServiceContext) => Value | Promise<Value>,
) {
  const result = await callServiceDirectly(callContext, hook)
  return result.kind === 'done' ? result.value : refuseFailedCall(callContext, result)
}
