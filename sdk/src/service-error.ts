const BRAND = Symbol.for('muster.service-error')

/**
 * A service's hook throws this error to tell the server what to do next. After any other error, the call is
 * retried with increasing pauses.
 */
export class ServiceError extends Error {
  readonly kind: 'retry-after' | 'permanent' | 'gone'
  /** How long the server must wait. It is zero unless `kind` is `retry-after`. */
  readonly milliseconds: number

  private constructor(kind: ServiceError['kind'], message: string, milliseconds = 0) {
    super(message)
    this.kind = kind
    this.milliseconds = milliseconds
    Object.defineProperty(this, BRAND, { value: true })
  }

  /**
   * Pauses the service. No server calls any of its hooks until the time has passed, even after a restart. It has
   * the same effect as `RetryAfter`, also in a job.
   */
  static retryAfter(milliseconds: number, message = 'The service asked for a pause.'): ServiceError {
    return new ServiceError('retry-after', message, milliseconds)
  }

  /**
   * Stops the retries until the requested change is different or an admin asks for a retry. The removal of an
   * account is still retried.
   */
  static permanent(message: string): ServiceError {
    return new ServiceError('permanent', message)
  }

  /**
   * Reports that the account no longer exists on the service. The server forgets the account, and does not
   * call `deleteUser`.
   */
  static gone(message = 'The account no longer exists.'): ServiceError {
    return new ServiceError('gone', message)
  }

  /**
   * Makes `instanceof` recognize an error from any copy of the SDK, because a plugin may have its own copy.
   */
  static override [Symbol.hasInstance](value: unknown): value is ServiceError {
    return typeof value === 'object' && value !== null && BRAND in value
  }
}
