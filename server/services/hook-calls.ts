// Calls the hooks of a service, with a timeout, and turns what they throw into results.
import { ServiceError, type ServiceContext } from '@muster-auth/sdk'
import { runUntilAborted } from '../platform/abort.ts'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { errorMessage, Refusal, refuse } from '../platform/errors.ts'
import { getRequestedPauseMs } from '../platform/retry-after.ts'
import { addMilliseconds } from '../platform/time.ts'
import { refuseDuringTrial } from '../platform/trial.ts'
import { loadManagedGroups, type ManagedGroups } from './desired-state/compute.ts'
import type { Service } from './registry.ts'

const MAX_MESSAGE_LENGTH = 1000

/** Reading a whole service may take ten times as long as one call. */
export const getInspectionTimeout = ({ config }: App): number => 10 * config.services.timeoutMs

/** What is needed to call the hooks of a service. All the calls of one batch or request share it. */
export interface ServiceCallContext {
  readonly app: App
  readonly service: Service
  readonly managed: ManagedGroups
  /** Aborts when the server stops. */
  readonly stop?: AbortSignal
  /** If this is true, a pause that the service asks for applies only to notices. */
  readonly onlyNotices?: boolean
  /** The default is the setting `services.timeoutMs`. */
  readonly timeoutMs?: number
}

export interface ServiceCallFailure {
  /**
   * - `postponed`: the service asked for a pause, or the server is stopping. This does not count as an attempt.
   * - `permanent`: the service refused, and trying again will not help.
   * - `gone`: the account no longer exists on the service.
   * - `failed`: any other error, or a timeout.
   */
  readonly kind: 'postponed' | 'permanent' | 'gone' | 'failed'
  readonly message: string
  readonly error: unknown
}

export type ServiceCallResult<Value> = { readonly kind: 'done'; readonly value: Value } | ServiceCallFailure

/** Finds the pause that forbids calls to the service now. `forNotices` includes a pause that is only for notices. */
export async function findServicePause(app: App, serviceId: string, forNotices = false) {
  const [pause] = await app.db.query<{ endsAt: Date; reason: string }>(
    `SELECT ends_at AS "endsAt", reason FROM service_pauses
     WHERE service_id = $1 AND ends_at > $2 AND ($3 OR NOT only_notices) ORDER BY ends_at DESC`,
    [serviceId, app.now(), forNotices],
  )
  return pause
}

/**
 * Turns an error that a hook threw or returned into a failure. If the error asks for a pause, the pause is stored
 * first, so that the next call sees it.
 */
export async function handleServiceError(
  callContext: ServiceCallContext,
  error: unknown,
): Promise<ServiceCallFailure> {
  const { app, service, stop, onlyNotices = false } = callContext
  const message = errorMessage(error).slice(0, MAX_MESSAGE_LENGTH).toWellFormed().replaceAll('\0', '')
  if (error instanceof ServiceError && error.kind !== 'retry-after')
    return { kind: error.kind, message, error }
  const pauseMs = getRequestedPauseMs(error)
  if (pauseMs === undefined) return { kind: stop?.aborted ? 'postponed' : 'failed', message, error }

  await app.db.query(
    `INSERT INTO service_pauses AS old VALUES ($1, $2, $3, $4) ON CONFLICT (service_id, only_notices)
     DO UPDATE SET ends_at = $3, reason = $4 WHERE old.ends_at < $3`,
    [service.id, onlyNotices, addMilliseconds(app.now(), pauseMs), message],
  )
  return { kind: 'postponed', message, error }
}

/**
 * Calls a hook, and waits until it returns, it times out or the server stops. Never call this inside a change,
 * because every other change would wait for the service.
 */
export async function callServiceHook<Value>(
  callContext: ServiceCallContext,
  hook: (context: ServiceContext) => Value | Promise<Value>,
): Promise<ServiceCallResult<Value>> {
  const { app, service, managed, stop, timeoutMs = app.config.services.timeoutMs } = callContext
  const options = { part: `service ${service.id}`, timeoutMs, signal: stop, isFrequent: true }
  try {
    const value = await runUntilAborted([stop], () =>
      app.plugins.call(service.plugin, options, (context) => hook({ ...context, ...managed })),
    )
    return { kind: 'done', value }
  } catch (error) {
    return handleServiceError(callContext, error)
  }
}

/** Counts the failed calls in the metrics, and logs one line for all of them. */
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

export interface DirectCallContext extends Pick<
  ServiceCallContext,
  'app' | 'service' | 'timeoutMs' | 'stop'
> {
  /** The hook changes nothing on the service. Any other hook is refused during a trial. */
  readonly isReadOnly?: boolean
}

export const refuseServiceWriteDuringTrial = (db: Db, { title }: Service): Promise<void> =>
  refuseDuringTrial(db, `it changes no account on ${title}`)

export function refuseServiceBusy({ title }: Service): never {
  refuse('service_busy', `${title} is busy. Try again in a moment.`)
}

/**
 * Calls a hook without going through the worker, for a caller who waits for the result. If the service has asked
 * for a pause, the hook is not called.
 */
export async function callServiceDirectly<Value>(
  callContext: DirectCallContext,
  hook: (context: ServiceContext) => Value | Promise<Value>,
): Promise<ServiceCallResult<Value>> {
  if (!callContext.isReadOnly) await refuseServiceWriteDuringTrial(callContext.app.db, callContext.service)
  const managed = await loadManagedGroups(callContext.app.db)
  const pause = await findServicePause(callContext.app, callContext.service.id)
  return pause
    ? { kind: 'postponed', message: pause.reason, error: undefined }
    : callServiceHook({ ...callContext, managed }, hook)
}

/**
 * Throws the refusal that explains a failed call to the caller. The details of an unexpected error go only to the
 * log.
 */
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

/** Calls a hook directly and returns its value. Throws a refusal if the call fails. */
export async function callServiceOrRefuse<Value>(
  callContext: DirectCallContext,
  hook: (context: ServiceContext) => Value | Promise<Value>,
) {
  const result = await callServiceDirectly(callContext, hook)
  return result.kind === 'done' ? result.value : refuseFailedCall(callContext, result)
}
