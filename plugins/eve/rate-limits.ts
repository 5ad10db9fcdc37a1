// ESI has two limits: errors per minute, and tokens per sliding window. Reaching either pauses every route,
// because ESI may change at any time which routes share a bucket.
import { HOUR, MINUTE, SECOND } from './time.ts'

/** This much of each limit is left for requests in progress and for other programs at the same IP address. */
const RESERVE = 10

const UNIT_MS: Readonly<Record<string, number>> = { s: SECOND, m: MINUTE, h: HOUR }

function parseIntegerHeader(headers: Headers, name: string): number | undefined {
  const text = headers.get(name) ?? ''
  return /^\d+$/.test(text) ? Number(text) : undefined
}

/** Parses the window of a limit such as `150/15m`. After the window, all tokens are available again. */
function parseWindowMs(limit: string | null): number {
  const [, count, unit = ''] = /\/(\d+)([smh])$/.exec(limit ?? '') ?? []
  return Number(count ?? 15) * (UNIT_MS[unit] ?? MINUTE)
}

/** Returns how long to wait after this response before the next request to ESI. */
export function getPauseMs({ status, headers }: Response): number {
  const isLow = (name: string) => (parseIntegerHeader(headers, name) ?? Infinity) <= RESERVE
  const retryAfter = parseIntegerHeader(headers, 'retry-after')

  if (retryAfter !== undefined) return retryAfter * SECOND
  if (status === 420 || isLow('x-esi-error-limit-remain'))
    return ((parseIntegerHeader(headers, 'x-esi-error-limit-reset') ?? 60) + 1) * SECOND
  if (status === 429 || isLow('x-ratelimit-remaining')) return parseWindowMs(headers.get('x-ratelimit-limit'))
  return 0
}
