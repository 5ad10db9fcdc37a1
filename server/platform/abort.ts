import { addAbortListener, setMaxListeners } from 'node:events'

/**
 * Rejects with the reason of the first of some signals that aborts, and then aborts the signal that `work` was given.
 * So work that returns early because of its signal is never taken for work that has finished.
 */
export async function runUntilAborted<Result>(
  possibleSignals: readonly (AbortSignal | undefined)[],
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const signals = possibleSignals.filter((signal) => signal !== undefined)
  for (const signal of signals) signal.throwIfAborted()
  const controller = new AbortController()
  const aborted = Promise.withResolvers<never>()
  using listeners = new DisposableStack()
  for (const signal of signals) {
    const abort = () => {
      aborted.reject(signal.reason)
      controller.abort(signal.reason)
    }
    listeners.use(addAbortListener(signal, abort))
  }
  return await Promise.race([work(controller.signal), aborted.promise])
}

/** Returns a signal that aborts when a stopping server has waited long enough for the work that is under way. */
export function createCutOffSignal(stop: AbortSignal, timeoutMs: number): AbortSignal {
  const controller = new AbortController()
  setMaxListeners(0, controller.signal)
  const reason = new Error(`The server is stopping, and has waited ${timeoutMs} ms (shutdown.timeoutMs)`)
  addAbortListener(stop, () => setTimeout(() => controller.abort(reason), timeoutMs).unref())
  return controller.signal
}
