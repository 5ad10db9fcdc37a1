const BRAND = Symbol.for('muster.service-error')

/** Thrown by a service's hook to say what should happen next. Anything else is retried with a growing pause. */
export class ServiceError extends Error {
  readonly kind: 'retry-after' | 'permanent' | 'gone'
  /** How long to wait. Zero unless the kind is `retry-after`. */
  readonly milliseconds: number

  private constructor(kind: ServiceError['kind'], message: string, milliseconds = 0) {
    super(message)
    this.kind = kind
    this.milliseconds = milliseconds
    Object.defineProperty(this, BRAND, { value: true })
  }

  /** No hook of this service is called until the time has passed, by any server, even after a restart. */
  static retryAfter(milliseconds: number, message = 'The service asked for a pause.'): ServiceError {
    return new ServiceError('retry-after', message, milliseconds)
  }

  /** Not tried again until what is wanted changes or an admin asks. A removal is tried again all the same. */
  static permanent(message: string): ServiceError {
    return new ServiceError('permanent', message)
  }

  /** The account no longer exists on the service. The server forgets it, and does not call `deleteUser`. */
  static gone(message = 'The account no longer exists.'): ServiceError {
    return new ServiceError('gone', message)
  }

  /** Recognises the errors of any copy of the SDK, since a plugin may bring its own. */
  static override [Symbol.hasInstance](value: unknown): value is ServiceError {
    return typeof value === 'object' && value !== null && BRAND in value
  }
}
