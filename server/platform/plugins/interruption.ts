// Interrupts code that never gives the event loop back, such as an endless loop in a plugin.
import { createContext, Script } from 'node:vm'
import { hasCode } from '../errors.ts'

/** Starting a guard costs a thread, so steps share one guard for this long. */
const SHARED_GUARD_MS = 10

interface Step {
  readonly limitMs: number
  readonly start: () => void
  readonly onInterrupted: () => void
}

/**
 * Runs the promise callbacks that are due. Node has no public function for this, and runs them by itself only after
 * the guard has ended.
 */
const runMicrotasks = (): void => Reflect.get(process, '_tickCallback')()

/**
 * An interruption runs no `finally` block and drops all promise callbacks that are due. So each step begins in a turn
 * of the event loop of its own, in which nothing else is due.
 */
export class Interrupter {
  readonly #script = new Script('work()')
  readonly #sandbox = createContext({})
  readonly #steps: Step[] = []

  /** Runs synchronous work, and returns false if it had to be interrupted. */
  #run(limitMs: number, work: () => void): boolean {
    this.#sandbox.work = work
    try {
      this.#script.runInContext(this.#sandbox, { timeout: limitMs, displayErrors: false })
      return true
    } catch (error) {
      if (hasCode(error, 'ERR_SCRIPT_EXECUTION_TIMEOUT')) return false
      throw error
    } finally {
      this.#sandbox.work = undefined
    }
  }

  /**
   * Resolves in the next turn of the event loop. Whatever follows from that is guarded, through any number of `await`s,
   * until it waits for a timer or for input and output.
   */
  nextStep(limitMs: number, onInterrupted: () => void): Promise<void> {
    if (this.#steps.length === 0) setImmediate(() => this.#runSteps())
    return new Promise((start) => this.#steps.push({ limitMs, start, onInterrupted }))
  }

  /** Runs the steps that fit into one guard. The others wait for the next turn, so that requests are served between. */
  #runSteps(): void {
    const steps = this.#steps
    const limitMs = steps[0]?.limitMs ?? 0
    const sharedUntil = performance.now() + SHARED_GUARD_MS
    let next = 0
    try {
      const hasFinished = this.#run(limitMs + SHARED_GUARD_MS, () => {
        do {
          steps[next++]?.start()
          runMicrotasks()
        } while (steps[next]?.limitMs === limitMs && performance.now() < sharedUntil)
      })
      if (!hasFinished) steps[next - 1]?.onInterrupted()
    } finally {
      steps.splice(0, next)
      if (steps.length > 0) setImmediate(() => this.#runSteps())
    }
  }
}
