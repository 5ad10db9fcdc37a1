/** One thing that is wrong with a request. Programs rely on `code`, so a code never changes. */
export interface Problem {
  readonly field?: string | undefined
  readonly code: string
  readonly message: string
}

/** An expected failure. It rolls back the change that it interrupts and reaches the caller as data. */
export class Refusal extends Error {
  readonly problems: readonly Problem[]

  constructor(...problems: Problem[]) {
    super(problems.map((problem) => problem.message).join('\n'))
    this.problems = problems
  }
}

export function refuse(code: string, message: string, field?: string): never {
  throw new Refusal({ code, message, field })
}

export function notFound(what: string, field = 'id'): never {
  refuse('not_found', `There is no such ${what}.`, field)
}

/** A fault in the installation, which its operator can mend. It is shown without a stack trace. */
export class SetupError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}

export function hasCode(error: unknown, code: string): boolean {
  return typeof error === 'object' && error !== null && 'code' in error && error.code === code
}
