import { setTimeout as sleep } from 'node:timers/promises'
import { z } from 'zod'
import type { Config } from '../platform/config.ts'
import { HOUR, SECOND, TimeoutError, withTimeout } from '../platform/time.ts'

const MOST_ATTEMPTS = 5

/** Why a message was not posted. It never holds the URL, nor anything that the other side wrote. */
export interface Failure {
  readonly reason: string
  /** The webhook no longer exists. Discord blocks those who keep trying. */
  readonly isGone?: boolean
  readonly retryInMs?: number
}

/** Why Muster will not post to a URL. The operator lists the origins, so that no admin can aim it at the host's network. */
export function urlFault({ webhooks: { allowedOrigins } }: Config, text: string): string | undefined {
  const url = URL.parse(text)
  if (!url || url.username || url.password) return 'Expected a URL, without a username or password.'
  if (allowedOrigins.includes(url.origin)) return undefined
  return `The setting webhooks.allowedOrigins allows only: ${allowedOrigins.join(', ')}.`
}

const rateLimit = z.object({ retry_after: z.number().nonnegative() })

async function failureOf(response: Response, backoffMs: number): Promise<Failure | undefined> {
  const { status, ok, headers } = response
  const reason = `The webhook answered with HTTP ${status}.`
  if (status === 429) {
    const { data } = rateLimit.safeParse(await response.json().catch(() => undefined))
    const asked = (data?.retry_after ?? Number.parseFloat(headers.get('retry-after') ?? '')) * SECOND
    return { reason, retryInMs: asked >= 0 ? Math.min(asked, HOUR) : backoffMs }
  }
  await response.body?.cancel()
  if (ok) return undefined
  return status >= 500
    ? { reason, retryInMs: backoffMs }
    : { reason, isGone: status === 404 || status === 401 }
}

async function attempt(config: Config, url: string, message: unknown, backoffMs: number, stop: AbortSignal) {
  try {
    return await withTimeout(config.webhooks.timeoutMs, async (expired) => {
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(message),
        redirect: 'manual',
        signal: AbortSignal.any([expired, stop]),
      })
      return failureOf(response, backoffMs)
    })
  } catch (error) {
    stop.throwIfAborted()
    // The message may well have arrived, so another attempt could ping twice.
    if (error instanceof TimeoutError) return { reason: `${error.message}.` }
    return { reason: 'The webhook could not be reached.', retryInMs: backoffMs }
  }
}

/** Posts a message, trying again where that can help. It throws only when stopped. */
export async function post(
  config: Config,
  url: string,
  message: unknown,
  stop: AbortSignal,
): Promise<Failure | undefined> {
  const fault = urlFault(config, url)
  if (fault) return { reason: fault }
  for (let attempts = 1; ; attempts++) {
    const failure = await attempt(config, url, message, SECOND * 2 ** (attempts - 1), stop)
    if (failure?.retryInMs === undefined || attempts === MOST_ATTEMPTS) return failure
    await sleep(failure.retryInMs, undefined, { signal: stop })
  }
}
