/** A rule that a plugin has broken. */
export interface Violation {
  /** The rule's name, such as `no-network`. It is lower-case words joined by hyphens, and never changes. */
  readonly rule: string
  /** Describes how the plugin broke the rule. */
  readonly message: string
}

/**
 * The error that a conformance suite rejects with. Its `cause` is the first error that the plugin threw, if
 * any.
 */
export class ConformanceError extends Error {
  /** The name distinguishes this error from other errors in a test report. */
  override readonly name: string = 'ConformanceError'
  /** There is one violation for each broken rule, in the order in which they were found. */
  readonly violations: readonly Violation[]

  /** `subject` names what was checked, such as `filter "enough-alts"`. */
  constructor(subject: string, violations: readonly Violation[], options?: ErrorOptions) {
    const lines = violations.map(({ rule, message }) => `  ${rule}: ${message}`)
    super(`The ${subject} does not conform:\n${lines.join('\n')}`, options)
    this.violations = violations
  }
}
