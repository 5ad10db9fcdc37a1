// All Muster servers together send one request at a time, so that each request can respect the rate limits
// that Discord reported in the previous response. A server takes a lease on a database row for each request.
import { setTimeout as sleep } from 'node:timers/promises'
import { ServiceError, type PluginContext } from '@muster-auth/sdk'
import { Mutex } from 'es-toolkit'
import { sendRequest, type ApiRequest, type ApiResponse } from './http.ts'
import {
  updateRateLimits,
  MAX_SHORT_WAIT_MS,
  getEarliestSendTime,
  toRoute,
  type RateLimits,
} from './rate-limits.ts'
import type { Settings } from './settings.ts'

const POLL_INTERVAL_MS = 50
const BUSY_PAUSE_MS = 1000

export type QueueContext = Pick<PluginContext, 'sql' | 'now' | 'signal'>

export interface RequestQueue {
  /**
   * Sends a request once the rate limits allow it, and again after a 429. It does not wait beyond `deadline`.
   */
  send(request: ApiRequest, context: QueueContext, deadline: number): Promise<ApiResponse>
}

interface RateLimited {
  readonly status: 'limited'
  readonly until: number
  readonly isGlobal: boolean
}

/** The status is `busy` when another server has the lease. */
type SendResult =
  | { readonly status: 'sent'; readonly response: ApiResponse }
  | { readonly status: 'busy' }
  | RateLimited

async function trySend(
  settings: Settings,
  request: ApiRequest,
  { sql, now, signal }: QueueContext,
): Promise<SendResult> {
  signal.throwIfAborted()
  // If this server crashes, the lease outlasts the request and a rate limit that the lost response may
  // announce.
  const leaseEnd = new Date(now().getTime() + 2 * settings.timeoutMs)
  const [row] = await sql<{ limits: RateLimits }>`
    UPDATE gate SET taken_until = ${leaseEnd} WHERE taken_until IS NULL OR taken_until <= ${now()} RETURNING limits`
  if (!row) return { status: 'busy' }
  const releaseLease = (limits: RateLimits) =>
    sql`UPDATE gate SET limits = ${JSON.stringify(limits)}, taken_until = NULL WHERE taken_until = ${leaseEnd}`

  const route = toRoute(request.method, request.path)
  const until = getEarliestSendTime(row.limits, route, now().getTime(), settings)
  if (until > now().getTime()) {
    await releaseLease(row.limits)
    return { status: 'limited', until, isGlobal: until === row.limits.globalUntil }
  }

  let response: ApiResponse | undefined
  try {
    response = await sendRequest(settings, request, signal)
    return { status: 'sent', response }
  } finally {
    await releaseLease(updateRateLimits(row.limits, route, response, now().getTime(), settings))
  }
}

/** One bucket is empty for longer than Discord's usual rate limits last. */
export class LongRateLimitError extends Error {
  readonly waitMs: number

  constructor(routeName: string, until: number, now: number) {
    super(`Discord allows no more of ${routeName} until ${new Date(until).toISOString()}.`)
    this.waitMs = until - now
  }
}

/**
 * `retryAfter` pauses the whole service, removals included. So a long limit on a single bucket gives an
 * ordinary error, which fails only the calls that need that bucket.
 */
function createRateLimitError(
  { method, path }: ApiRequest,
  { until, isGlobal }: RateLimited,
  now: number,
): Error {
  if (isGlobal || until - now <= MAX_SHORT_WAIT_MS)
    return ServiceError.retryAfter(until - now, "Discord's rate limit has been reached.")
  return new LongRateLimitError(toRoute(method, path).name, until, now)
}

export function createRequestQueue(settings: Settings): RequestQueue {
  // Callers in one server take turns, so that the background worker cannot starve a user who is waiting.
  const mutex = new Mutex()

  return {
    async send(request, context, deadline) {
      const now = () => context.now().getTime()
      const pause = () => sleep(POLL_INTERVAL_MS, undefined, { signal: context.signal })
      for (;;) {
        await mutex.acquire()
        const result = await trySend(settings, request, context).finally(() => mutex.release())
        if (result.status === 'busy') {
          if (now() > deadline) throw ServiceError.retryAfter(BUSY_PAUSE_MS, 'Another request is under way.')
          await pause()
        } else if (result.status === 'limited') {
          if (result.until > deadline) throw createRateLimitError(request, result, now())
          while (now() < result.until) await pause()
        } else if (result.response.status !== 429) return result.response
      }
    },
  }
}
