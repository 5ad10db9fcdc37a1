/** One thing that is wrong with a request. */
export interface Problem {
  /** The input field at fault, if it is one. */
  readonly field?: string | undefined
  /** In lower snake case. Programs rely on it, so it never changes. */
  readonly code: string
  readonly message: string
}

const BRAND = Symbol.for('muster.refusal')

/**
 * An expected failure, such as bad input. Thrown from a mutation it becomes the payload's `errors`, and from a
 * command its message and exit code. Anything else that is thrown is logged and hidden from the caller.
 */
export class Refusal extends Error {
  readonly problems: readonly Problem[]

  constructor(...problems: Problem[]) {
    super(problems.map((problem) => problem.message).join('\n'))
    this.problems = problems
    Object.defineProperty(this, BRAND, { value: true })
  }

  /** Recognises the refusals of any copy of the SDK, since a plugin may bring its own. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value
  }
}
