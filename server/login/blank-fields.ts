import { Refusal } from '../platform/errors.ts'
import type { AnyBackend } from './backends.ts'

/**
 * Refuses an empty field before the throttle counts an attempt, because nothing has been guessed. `backends` are
 * those that would be asked, so an empty password passes if one of them permits it.
 */
export function assertNotBlank(
  { identifier, password }: { identifier: string | undefined; password: string | undefined },
  backends: readonly AnyBackend[],
): void {
  const fields = [
    ...(identifier?.trim() === '' ? ['identifier'] : []),
    ...(password === '' && backends.length === 0 ? ['password'] : []),
  ]
  if (fields.length > 0)
    throw new Refusal(
      ...fields.map((field) => ({ field, code: 'blank', message: `The ${field} must not be blank.` })),
    )
}
