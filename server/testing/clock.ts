/** Time that stands still until a test moves it. Cron schedules and retries of failed jobs go by the real clock. */
export interface TestClock {
  /** What the server, and each plugin's `context.now`, takes the time to be. */
  readonly now: () => Date
  /** Moves the time on. Then `settled` waits for what has come due, such as the end of a grace period. */
  readonly advance: (milliseconds: number) => void
}

export function createClock(start: Date): TestClock {
  let time = start.getTime()
  if (Number.isNaN(time)) throw new RangeError('The clock cannot start at an invalid date.')
  return {
    now: () => new Date(time),
    advance(milliseconds) {
      if (!Number.isFinite(milliseconds)) throw new RangeError(`Cannot advance by ${milliseconds} ms.`)
      time += milliseconds
    },
  }
}
