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
  constructor(milliseconds: number) {
    super(`No answer within ${milliseconds} ms`)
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
