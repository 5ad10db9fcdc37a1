/** One thing that is wrong with a request. */
export interface Problem {
  /** The input field that caused the problem, if there is such a field. */
  readonly field?: string | undefined
  /** The code is in lower snake case. Programs rely on it, so it must never change. */
  readonly code: string
  readonly message: string
}

/** The codes that the server itself uses for common problems. Clients know them, so prefer them to new ones. */
export const problemCodes = {
  blank: 'blank',
  invalid: 'invalid',
  tooLong: 'too_long',
  notFound: 'not_found',
  inUse: 'in_use',
  unauthenticated: 'unauthenticated',
  forbidden: 'forbidden',
  beyondAuthority: 'beyond_authority',
  invalidCredentials: 'invalid_credentials',
  tooManyAttempts: 'too_many_attempts',
} as const

const BRAND = Symbol.for('muster.refusal')

/**
 * An expected failure, such as invalid input. If a mutation throws it, its problems become the payload's
 * `errors`. If a command throws it, the command prints its message and exits with an error code. Any other
 * error is logged and hidden from the caller.
 */
export class Refusal extends Error {
  readonly problems: readonly Problem[]

  constructor(...problems: Problem[]) {
    super(problems.map((problem) => problem.message).join('\n'))
    this.problems = problems
    Object.defineProperty(this, BRAND, { value: true })
  }

  /**
   * Makes `instanceof` recognize a refusal from any copy of the SDK, because a plugin may have its own copy.
   */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value
  }
}
