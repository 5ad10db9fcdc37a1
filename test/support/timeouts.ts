import { vi } from 'vitest'

/** A limit that no test reaches by the real clock, however busy the machine is. */
export const NEVER_MS = 600_000

/** It differs from every other duration in the code, so that only the limit under test is affected. */
const MANUAL_MS = 59_876

/**
 * For a test in which one call must time out and others must not. Configure the returned `ms` as the limit, and
 * call `expire` where the call hangs. No call then has to beat the real clock, and the test does not wait for it.
 */
export function manualTimeout() {
  const running = new Map<unknown, () => void>()
  const real = {
    setTimeout,
    clearTimeout,
    signal: AbortSignal.timeout.bind(AbortSignal),
    now: performance.now.bind(performance),
  }
  let skippedMs = 0

  vi.spyOn(globalThis, 'setTimeout').mockImplementation((callback: any, ms?: number, ...args: any[]) => {
    const timer = real.setTimeout(callback, ms, ...args)
    if (ms === MANUAL_MS) running.set(timer, () => callback(...args))
    return timer
  })
  vi.spyOn(globalThis, 'clearTimeout').mockImplementation((timer) => {
    running.delete(timer)
    real.clearTimeout(timer)
  })
  vi.spyOn(AbortSignal, 'timeout').mockImplementation((ms) => {
    if (ms !== MANUAL_MS) return real.signal(ms)
    const controller = new AbortController()
    running.set(controller, () =>
      controller.abort(new DOMException('The operation timed out', 'TimeoutError')),
    )
    return controller.signal
  })
  vi.spyOn(performance, 'now').mockImplementation(() => real.now() + skippedMs)

  return {
    ms: MANUAL_MS,
    /** Ends the running timeout that was started first, the one that was started last, or all of them. */
    expire(which: 'first' | 'last' | 'all' = 'last') {
      const all = [...running]
      skippedMs += MANUAL_MS
      for (const [timer, fire] of { all, first: all.slice(0, 1), last: all.slice(-1) }[which]) {
        clearTimeout(timer as NodeJS.Timeout)
        fire()
      }
    },
  }
}
