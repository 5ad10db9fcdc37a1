import { pauseUntilWoken } from './time.ts'

/** Work that goes on until its signal aborts. It reports its own failures. */
export type Loop = (stop: AbortSignal) => Promise<void>

/** Starts the loops side by side. Disposing of the result tells them to stop, and waits until they have. */
export function runLoops(loops: readonly Loop[]): AsyncDisposable {
  const stopping = new AbortController()
  // Each loop gets its own signal, because Node warns of a leak when one signal has many listeners.
  const running = loops.map((loop) => loop(AbortSignal.any([stopping.signal])))
  return {
    async [Symbol.asyncDispose]() {
      stopping.abort()
      await Promise.all(running)
    },
  }
}

/** Paces the loops that look in the database for work. */
export class Poller {
  readonly #waiters = new Set<() => void>()
  #wakeUps = 0

  /** Makes every loop look for work now. */
  wake(): void {
    this.#wakeUps += 1
    for (const resume of this.#waiters) resume()
  }

  /** Calls `step` until `stop` aborts. It waits between two calls, unless `step` returns true to go on at once. */
  async run(intervalMs: number, stop: AbortSignal, step: () => Promise<boolean | void>): Promise<void> {
    while (!stop.aborted) {
      const wakeUps = this.#wakeUps
      const goesOn = await step()
      // A wake-up that came during the step may be about work that the step has missed.
      if (!goesOn && wakeUps === this.#wakeUps) await pauseUntilWoken(this.#waiters, intervalMs, stop)
    }
  }
}
