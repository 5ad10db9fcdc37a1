import { Refusal } from '@muster-auth/sdk'

export { Refusal, type Problem } from '@muster-auth/sdk'

/** Throws an expected failure. It rolls back the current change, and reaches the caller as data. */
export function refuse(code: string, message: string, field?: string): never {
  throw new Refusal({ code, message, field })
}

export function notFound(what: string, field = 'id'): never {
  refuse('not_found', `There is no such ${what}.`, field)
}

/** Returns the code of a refusal's first problem, or undefined for any other error. */
export const refusalCode = (error: unknown): string | undefined =>
  error instanceof Refusal ? error.problems[0]?.code : undefined

/** A fault in the installation that its operator can fix. It is shown without a stack trace. */
export class SetupError extends Error {}

export function errorMessage(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return errorMessage(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}

export function hasCode(error: unknown, code: string): boolean {
  return typeof error === 'object' && error !== null && 'code' in error && error.code === code
}
