import { clamp } from 'es-toolkit'
import { addMilliseconds, DAY, HOUR, MINUTE, SECOND } from '../platform/time.ts'

/** The delay after each failure in a row. They add up to about three days. */
const RETRY_DELAYS_MS = [
  5 * SECOND,
  5 * MINUTE,
  30 * MINUTE,
  2 * HOUR,
  5 * HOUR,
  10 * HOUR,
  14 * HOUR,
  20 * HOUR,
  DAY,
]

/** The header is either a number of seconds or a date. Anything else asks for no delay. */
function parseRetryAfter(header: string, now: Date): number {
  const delayMs = /^\d+(\.\d+)?$/.test(header) ? Number(header) * SECOND : Date.parse(header) - now.getTime()
  return Number.isNaN(delayMs) ? 0 : delayMs
}

/** Returns when to try again after so many failures in a row, or undefined if it is time to give up. */
export function getRedeliveryTime(
  failures: number,
  retryAfter: string | null | undefined,
  now: Date,
): Date | undefined {
  const delayMs = RETRY_DELAYS_MS[failures - 1]
  if (delayMs === undefined) return undefined
  return addMilliseconds(now, clamp(parseRetryAfter(retryAfter ?? '', now), delayMs, DAY))
}
