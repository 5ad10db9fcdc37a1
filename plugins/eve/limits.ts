// ESI has two limits: errors per minute, and tokens per sliding window. Reaching either pauses every route,
// because which routes share a bucket is ESI's to change.
import { HOUR, MINUTE, SECOND } from './time.ts'

/** Left unspent, for requests that are under way and for other programs at the same address. */
const RESERVE = 10

const UNITS: Readonly<Record<string, number>> = { s: SECOND, m: MINUTE, h: HOUR }

function numberIn(headers: Headers, name: string): number | undefined {
  const text = headers.get(name) ?? ''
  return /^\d+$/.test(text) ? Number(text) : undefined
}

/** The window of a limit such as `150/15m`. Once it has passed, every token is back. */
function windowOf(limit: string | null): number {
  const [, count, unit = ''] = /\/(\d+)([smh])$/.exec(limit ?? '') ?? []
  return Number(count ?? 15) * (UNITS[unit] ?? MINUTE)
}

/** For how many milliseconds after this response ESI must be left alone. */
export function pauseAfter({ status, headers }: Response): number {
  const isLow = (name: string) => (numberIn(headers, name) ?? Infinity) <= RESERVE
  const retryAfter = numberIn(headers, 'retry-after')

  if (retryAfter !== undefined) return retryAfter * SECOND
  if (status === 420 || isLow('x-esi-error-limit-remain'))
    return ((numberIn(headers, 'x-esi-error-limit-reset') ?? 60) + 1) * SECOND
  if (status === 429 || isLow('x-ratelimit-remaining')) return windowOf(headers.get('x-ratelimit-limit'))
  return 0
}
