import { RetryAfter, ServiceError } from '@muster-auth/sdk'
import { clamp } from 'es-toolkit'
import { DAY, SECOND } from './time.ts'

const MAX_PAUSE_MS = 7 * DAY

/** Returns the pause that a plugin's error asks for, or undefined if it is an error of another kind. */
export function getRequestedPauseMs(error: unknown): number | undefined {
  if (!(error instanceof RetryAfter || (error instanceof ServiceError && error.kind === 'retry-after')))
    return undefined
  const pauseMs = Math.ceil(error.milliseconds)
  // A plugin passes NaN if it cannot parse a Retry-After header, and NaN must not mean "retry at once".
  return Number.isNaN(pauseMs) ? SECOND : clamp(pauseMs, 1, MAX_PAUSE_MS)
}
