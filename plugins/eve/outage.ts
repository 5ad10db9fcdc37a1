import { addMilliseconds, MINUTE } from './time.ts'

/** EVE cannot give a usable answer right now, or must not be asked. The message may be shown to admins. */
export class OutageError extends Error {
  /** When it is worth asking again, if that is known. */
  readonly retryAt: Date | undefined

  constructor(message: string, options: ErrorOptions & { retryAt?: Date | undefined } = {}) {
    super(message, options)
    this.retryAt = options.retryAt
  }
}

/** Runs `work`. If an outage interrupts it, the error is returned and not thrown. */
export async function catchOutage(work: () => Promise<unknown>): Promise<OutageError | undefined> {
  try {
    await work()
    return undefined
  } catch (error) {
    if (error instanceof OutageError) return error
    throw error
  }
}

export const getRetryTime = ({ retryAt }: OutageError, now: Date): Date =>
  retryAt ?? addMilliseconds(now, MINUTE)
