// What Discord has said of its rate limits, as plain data. Times are in milliseconds.
import { z } from '@muster-auth/sdk'
import type { Reply } from './http.ts'
import type { Settings } from './settings.ts'

const SECOND = 1000
/** The usual limits are over within this. A few, such as that on making roles, last for hours. */
export const SHORT_WAIT_MS = 60 * SECOND

export interface Limits {
  /** The bucket of each route that has answered. */
  readonly buckets?: Readonly<Record<string, string>>
  /** When each empty bucket is full again, by "scope bucket". */
  readonly refills?: Readonly<Record<string, number>>
  /** When the requests of the last second ended. */
  readonly recent?: readonly number[]
  readonly globalUntil?: number
}

export interface Route {
  /** The method and the path without its ids. */
  readonly name: string
  /** The guild or channel, each of which has buckets of its own. */
  readonly scope: string
}

export const routeOf = (method: string, path: string): Route => ({
  name: `${method} ${path.replace(/\?.*/, '').replaceAll(/\d{2,}/g, ':id')}`,
  scope: /^\/(?:guilds|channels)\/(\d+)/.exec(path)?.[1] ?? 'bot',
})

function refillOf({ buckets = {}, refills = {} }: Limits, { name, scope }: Route, now: number): number {
  const bucket = buckets[name]
  if (bucket) return refills[`${scope} ${bucket}`] ?? 0
  // A route that has never answered may share any bucket, but must not wait for hours on that chance.
  const possible = Object.entries(refills).flatMap(([key, end]) =>
    key.startsWith(`${scope} `) && end <= now + SHORT_WAIT_MS ? end : [],
  )
  return Math.max(0, ...possible)
}

/** The earliest time for a request on this route. */
export function opensAt(limits: Limits, route: Route, now: number, settings: Settings): number {
  const oldest = limits.recent?.at(-settings.requestsPerSecond) ?? 0
  return Math.max(limits.globalUntil ?? 0, oldest + SECOND, refillOf(limits, route, now))
}

const tooMany = z.object({ retry_after: z.number(), global: z.boolean() }).partial().catch({})

/** The longest of some times in seconds. One that cannot be read must not mean "at once". */
function longest(...seconds: (string | number | null | undefined)[]): number {
  const known = seconds.map(Number).filter((each) => each > 0 && each < Infinity)
  return known.length > 0 ? Math.ceil(Math.max(...known) * SECOND) : SECOND
}

function restAfter(reply: Reply | undefined, settings: Settings): { ms: number; isGlobal?: boolean } {
  // The request may have emptied its bucket. Resting also keeps an outage from being hammered.
  if (!reply || (reply.status >= 500 && !reply.headers.has('x-ratelimit-remaining')))
    return { ms: settings.timeoutMs }

  const { status, headers, body } = reply
  const refill = headers.get('x-ratelimit-remaining') === '0' ? headers.get('x-ratelimit-reset-after') : null
  if (status !== 429) return { ms: refill === null ? 0 : longest(refill) }

  const { retry_after: exact, global } = tooMany.parse(body)
  // Without Discord's own body, it comes from the proxy in front of it, which blocks everything.
  const isGlobal = global !== false || headers.has('x-ratelimit-global')
  return { ms: longest(exact ?? headers.get('retry-after'), refill), isGlobal }
}

/** The limits once a request has ended, with a reply or without. */
export function afterRequest(
  limits: Limits,
  route: Route,
  reply: Reply | undefined,
  now: number,
  settings: Settings,
): Limits {
  const { ms, isGlobal } = restAfter(reply, settings)
  const named = reply?.headers.get('x-ratelimit-bucket') ?? limits.buckets?.[route.name]
  const refills = Object.entries(limits.refills ?? {}).filter(([, end]) => end > now)
  // A route that succeeds without naming a bucket is its own. After a failure that is not known yet.
  const bucket = named ?? route.name
  const isKnown = named !== undefined || (reply !== undefined && reply.status < 500 && !isGlobal)
  if (ms > 0 && !isGlobal) refills.push([`${route.scope} ${bucket}`, now + ms])
  return {
    buckets: { ...limits.buckets, ...(isKnown && { [route.name]: bucket }) },
    refills: Object.fromEntries(refills),
    recent: [...(limits.recent ?? []).filter((end) => end > now - SECOND), now],
    globalUntil: isGlobal ? now + ms : 0,
  }
}
