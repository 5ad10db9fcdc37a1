import { setTimeout as sleep } from 'node:timers/promises'
import { z } from 'zod'
import type { Config } from '../platform/config.ts'
import { HOUR, SECOND, TimeoutError, withTimeout } from '../platform/time.ts'

const MAX_ATTEMPTS = 5

/** Why a message was not posted. It never contains the URL or any text from the response. */
export interface WebhookFailure {
  readonly reason: string
  /** The webhook no longer exists. Discord blocks clients that keep posting to such a webhook. */
  readonly isGone?: boolean
  /** This is set only if another attempt can help. */
  readonly retryInMs?: number
}

/**
 * Returns why Muster will not post to a URL, or undefined if the URL is allowed. The operator lists the allowed
 * origins, so that an admin cannot send requests into the host's own network.
 */
export function findWebhookUrlProblem(
  { webhooks: { allowedOrigins } }: Config,
  text: string,
): string | undefined {
  const url = URL.parse(text)
  if (!url || url.username || url.password) return 'Expected a URL, without a username or password.'
  if (allowedOrigins.includes(url.origin)) return undefined
  return `The setting webhooks.allowedOrigins allows only: ${allowedOrigins.join(', ')}.`
}

const rateLimitBody = z.object({ retry_after: z.number().nonnegative() })

async function readFailure(response: Response, backoffMs: number): Promise<WebhookFailure | undefined> {
  const { status, ok, headers } = response
  const reason = `The webhook answered with HTTP ${status}.`
  if (status === 429) {
    const { data } = rateLimitBody.safeParse(await response.json().catch(() => undefined))
    const requestedMs = (data?.retry_after ?? Number.parseFloat(headers.get('retry-after') ?? '')) * SECOND
    return { reason, retryInMs: requestedMs >= 0 ? Math.min(requestedMs, HOUR) : backoffMs }
  }
  await response.body?.cancel()
  if (ok) return undefined
  return status >= 500
    ? { reason, retryInMs: backoffMs }
    : { reason, isGone: status === 404 || status === 401 }
}

async function postOnce(config: Config, url: string, message: unknown, backoffMs: number, stop: AbortSignal) {
  try {
    return await withTimeout(config.webhooks.timeoutMs, async (timeoutSignal) => {
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(message),
        redirect: 'manual',
        signal: AbortSignal.any([timeoutSignal, stop]),
      })
      return readFailure(response, backoffMs)
    })
  } catch (error) {
    stop.throwIfAborted()
    // After a timeout the message may have arrived, so another attempt could ping the roles twice.
    if (error instanceof TimeoutError) return { reason: `${error.message}.` }
    return { reason: 'The webhook could not be reached.', retryInMs: backoffMs }
  }
}

/** Posts a message, and retries if that can help. Returns the failure, if any. It throws only when `stop` aborts. */
export async function postToWebhook(
  config: Config,
  url: string,
  message: unknown,
  stop: AbortSignal,
): Promise<WebhookFailure | undefined> {
  const problem = findWebhookUrlProblem(config, url)
  if (problem) return { reason: problem }
  for (let attempts = 1; ; attempts++) {
    const failure = await postOnce(config, url, message, SECOND * 2 ** (attempts - 1), stop)
    if (failure?.retryInMs === undefined || attempts === MAX_ATTEMPTS) return failure
    await sleep(failure.retryInMs, undefined, { signal: stop })
  }
}
