import { performance } from 'node:perf_hooks'
import { setTimeout as sleep } from 'node:timers/promises'

export const SECOND = 1000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export const addMilliseconds = (from: Date, milliseconds: number): Date =>
  new Date(from.getTime() + milliseconds)

/** Waits for a while, or until the signal aborts. */
export const pause = (milliseconds: number, signal: AbortSignal): Promise<void> =>
  sleep(milliseconds, undefined, { signal }).catch(() => undefined)

/** Like `pause`, but it adds a function to `waiters`, and ends early when that function is called. */
export function pauseUntilWoken(
  waiters: Set<() => void>,
  milliseconds: number,
  signal: AbortSignal,
): Promise<void> {
  if (signal.aborted) return Promise.resolve()
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer)
      waiters.delete(wake)
      signal.removeEventListener('abort', wake)
      resolve()
    }
    const timer = setTimeout(wake, milliseconds)
    waiters.add(wake)
    signal.addEventListener('abort', wake)
  })
}

export class TimeoutError extends Error {
  constructor(milliseconds: number, message = `No answer within ${milliseconds} ms`) {
    super(message)
  }
}

/** Rejects with a `TimeoutError` if `work` takes too long, and aborts the signal that `work` was given. */
export async function withTimeout<Result>(
  milliseconds: number,
  work: (signal: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  const controller = new AbortController()
  const expired = Promise.withResolvers<never>()
  const timer = setTimeout(() => {
    const error = new TimeoutError(milliseconds)
    expired.reject(error)
    controller.abort(error)
  }, milliseconds)
  try {
    return await Promise.race([work(controller.signal), expired.promise])
  } finally {
    clearTimeout(timer)
  }
}

/**
 * Returns undefined if the process has had nothing to do for so long while it waited for the result. Time in which it
 * was busy does not count, so work that needs only the processor is never given up.
 */
export async function tryWithinIdleTime<Result>(
  milliseconds: number | undefined,
  work: Promise<Result>,
): Promise<Result | undefined> {
  if (milliseconds === undefined) return work
  const end = performance.eventLoopUtilization().idle + milliseconds
  const expired = Promise.withResolvers<undefined>()
  let timer: NodeJS.Timeout | undefined
  function check(): void {
    const left = end - performance.eventLoopUtilization().idle
    if (left > 0) timer = setTimeout(check, left)
    else expired.resolve(undefined)
  }
  check()
  return Promise.race([work, expired.promise]).finally(() => clearTimeout(timer))
}
