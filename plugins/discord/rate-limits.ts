// These pure functions track the rate limits that Discord has reported. All times are in milliseconds.
import { z } from '@muster-auth/sdk'
import type { ApiResponse } from './http.ts'
import type { Settings } from './settings.ts'

const SECOND = 1000
/** Most rate limits end within this time. A few, such as the limit on creating roles, last for hours. */
export const MAX_SHORT_WAIT_MS = 60 * SECOND

/** This state is stored as JSON in the database. */
export interface RateLimits {
  /** The bucket of each route that has had a response, by route name. */
  readonly buckets?: Readonly<Record<string, string>>
  /** The time at which each empty bucket is full again, by "<resource id> <bucket>". */
  readonly refills?: Readonly<Record<string, number>>
  /** The times at which the requests of the last second ended. */
  readonly recent?: readonly number[]
  readonly globalUntil?: number
}

interface Route {
  /** The method and the path without its ids. */
  readonly name: string
  /** The id of the guild or channel, or `bot` for other paths. Each resource has its own buckets. */
  readonly resourceId: string
}

export const toRoute = (method: string, path: string): Route => ({
  name: `${method} ${path.replace(/\?.*/, '').replaceAll(/\d{2,}/g, ':id')}`,
  resourceId: /^\/(?:guilds|channels)\/(\d+)/.exec(path)?.[1] ?? 'bot',
})

function getRefillTime(
  { buckets = {}, refills = {} }: RateLimits,
  { name, resourceId }: Route,
  now: number,
): number {
  const bucket = buckets[name]
  if (bucket) return refills[`${resourceId} ${bucket}`] ?? 0
  // A route whose bucket is unknown may share any bucket of its resource. It waits for the buckets that refill
  // soon, but it must not wait for hours on that chance.
  const possibleTimes = Object.entries(refills).flatMap(([key, time]) =>
    key.startsWith(`${resourceId} `) && time <= now + MAX_SHORT_WAIT_MS ? time : [],
  )
  return Math.max(0, ...possibleTimes)
}

/** Returns the earliest time at which a request may be sent on this route. */
export function getEarliestSendTime(
  limits: RateLimits,
  route: Route,
  now: number,
  settings: Settings,
): number {
  const oldest = limits.recent?.at(-settings.requestsPerSecond) ?? 0
  return Math.max(limits.globalUntil ?? 0, oldest + SECOND, getRefillTime(limits, route, now))
}

const rateLimitBodySchema = z.object({ retry_after: z.number(), global: z.boolean() }).partial().catch({})

/**
 * Returns the longest of the waits in milliseconds. If none is readable, the wait is one second and not zero.
 */
function parseLongestWait(...seconds: (string | number | null | undefined)[]): number {
  const readable = seconds.map(Number).filter((value) => value > 0 && value < Infinity)
  return readable.length > 0 ? Math.ceil(Math.max(...readable) * SECOND) : SECOND
}

function getWaitAfter(
  response: ApiResponse | undefined,
  settings: Settings,
): { waitMs: number; isGlobal?: boolean } {
  // The request may have emptied its bucket. Waiting also avoids flooding Discord during an outage.
  if (!response || (response.status >= 500 && !response.headers.has('x-ratelimit-remaining')))
    return { waitMs: settings.timeoutMs }

  const { status, headers, body } = response
  const resetAfter =
    headers.get('x-ratelimit-remaining') === '0' ? headers.get('x-ratelimit-reset-after') : null
  if (status !== 429) return { waitMs: resetAfter === null ? 0 : parseLongestWait(resetAfter) }

  const { retry_after: retryAfter, global } = rateLimitBodySchema.parse(body)
  // A 429 without Discord's own body comes from the proxy in front of Discord, which blocks every route.
  const isGlobal = global !== false || headers.has('x-ratelimit-global')
  return { waitMs: parseLongestWait(retryAfter ?? headers.get('retry-after'), resetAfter), isGlobal }
}

/** Returns the new state after a request has ended, with or without a response. */
export function updateRateLimits(
  limits: RateLimits,
  route: Route,
  response: ApiResponse | undefined,
  now: number,
  settings: Settings,
): RateLimits {
  const { waitMs, isGlobal } = getWaitAfter(response, settings)
  const reportedBucket = response?.headers.get('x-ratelimit-bucket') ?? limits.buckets?.[route.name]
  const refills = Object.entries(limits.refills ?? {}).filter(([, time]) => time > now)
  // A route for which Discord names no bucket counts as its own bucket. That is not remembered after a lost
  // response, a server error or a global limit, because these say nothing about the route.
  const bucket = reportedBucket ?? route.name
  const isBucketKnown =
    reportedBucket !== undefined || (response !== undefined && response.status < 500 && !isGlobal)
  if (waitMs > 0 && !isGlobal) refills.push([`${route.resourceId} ${bucket}`, now + waitMs])
  return {
    buckets: { ...limits.buckets, ...(isBucketKnown && { [route.name]: bucket }) },
    refills: Object.fromEntries(refills),
    recent: [...(limits.recent ?? []).filter((time) => time > now - SECOND), now],
    globalUntil: isGlobal ? now + waitMs : 0,
  }
}
