import type { Awaitable } from './awaitable.ts'

/** The status of one thing that a plugin depends on. */
export interface HealthCheck {
  readonly name: string
  readonly isHealthy: boolean
  /** Plain text for admins, such as what is wrong or how old the data is. It must not contain secrets. */
  readonly message: string
}

/** This is shorter than the ten seconds that the server allows for a plugin's `health`. */
const PROBE_TIMEOUT_MS = 8000

/**
 * Runs one health check. If `probe` returns, the check is healthy and the returned text is its message. If
 * `probe` throws, the check is unhealthy and has the error's message. Neither text may contain a secret.
 * After eight seconds, the signal aborts and the check fails.
 */
export async function healthCheck(
  name: string,
  probe: (signal: AbortSignal) => Awaitable<string>,
): Promise<HealthCheck> {
  const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS)
  const timedOut = new Promise<never>((_resolve, reject) => {
    signal.addEventListener('abort', () => reject(new Error('It did not answer in time.')))
  })
  try {
    return { name, isHealthy: true, message: await Promise.race([timedOut, (async () => probe(signal))()]) }
  } catch (error) {
    return { name, isHealthy: false, message: error instanceof Error ? error.message : String(error) }
  }
}
