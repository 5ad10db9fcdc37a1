const BRAND = Symbol.for('muster.retry-after')

/**
 * Says that the work cannot be done yet, for example because of a rate limit. A job that throws it runs again
 * after that time, without using up an attempt. A service's hook that throws it pauses the service. The server
 * waits for at most seven days.
 */
export class RetryAfter extends Error {
  /** How long to wait. */
  readonly milliseconds: number

  constructor(milliseconds: number, message = 'The work must wait.') {
    super(message)
    this.milliseconds = milliseconds
    Object.defineProperty(this, BRAND, { value: true })
  }

  /**
   * Makes `instanceof` recognize an error from any copy of the SDK, because a plugin may have its own copy.
   */
  static override [Symbol.hasInstance](value: unknown): value is RetryAfter {
    return typeof value === 'object' && value !== null && BRAND in value
  }
}
