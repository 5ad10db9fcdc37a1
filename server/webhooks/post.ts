import { setTimeout as sleep } from 'node:timers/promises'
import { SDK_VERSION } from '@muster-auth/sdk'
import { z } from 'zod'
import type { Config } from '../platform/config.ts'
import { HOUR, SECOND, TimeoutError, withTimeout } from '../platform/time.ts'
import { findWebhookUrlProblem, isDiscordHost, toDiscordAddress } from './address.ts'

const MAX_ATTEMPTS = 5
/** Discord may block a request whose user agent does not have this form. */
const DISCORD_USER_AGENT = `DiscordBot (https://www.npmjs.com/package/muster-auth, ${SDK_VERSION})`
const UNKNOWN_WEBHOOK_CODE = 10_015

/** Why a message was not posted. It never contains the URL or any text from the response. */
export interface WebhookFailure {
  readonly reason: string
  /** The webhook no longer exists. Discord blocks clients that keep posting to such a webhook. */
  readonly isGone?: boolean
  /** The server does not know the path, which says nothing about the webhook. */
  readonly isUnknownPath?: boolean
  /** This is set only if another attempt can help. */
  readonly retryInMs?: number
}

interface Target {
  readonly url: URL
  /** Whether the post follows the rules of Discord's API. */
  readonly isDiscord: boolean
}

const rateLimitBody = z.object({ retry_after: z.number().nonnegative() })
const savedMessageBody = z.object({ id: z.string().regex(/^\d+$/) })
const unknownWebhookBody = z.object({ code: z.literal(UNKNOWN_WEBHOOK_CODE) })

async function readFailure(
  response: Response,
  { isDiscord }: Target,
  backoffMs: number,
): Promise<WebhookFailure | undefined> {
  const { status, ok, headers } = response
  const reason = `The webhook answered with HTTP ${status}.`
  const isBodyNeeded = status === 429 || (isDiscord && (ok || status === 404))
  const body = isBodyNeeded ? await response.json().catch(() => undefined) : await response.body?.cancel()
  if (status === 429) {
    const { data } = rateLimitBody.safeParse(body)
    const requestedMs = (data?.retry_after ?? Number.parseFloat(headers.get('retry-after') ?? '')) * SECOND
    return { reason, retryInMs: requestedMs >= 0 ? Math.min(requestedMs, HOUR) : backoffMs }
  }
  if (ok) {
    // There is no other attempt, because the message may have been saved all the same.
    const isPosted = !isDiscord || savedMessageBody.safeParse(body).success
    return isPosted
      ? undefined
      : { reason: `The webhook answered with HTTP ${status}, but not with the saved message.` }
  }
  if (status >= 500) return { reason, retryInMs: backoffMs }
  const isUnknownPath = status === 405 || (status === 404 && !unknownWebhookBody.safeParse(body).success)
  return { reason, isGone: status === 404 || status === 401, isUnknownPath }
}

async function postOnce(
  config: Config,
  target: Target,
  message: unknown,
  backoffMs: number,
  stop: AbortSignal,
): Promise<WebhookFailure | undefined> {
  try {
    return await withTimeout(config.webhooks.timeoutMs, async (timeoutSignal) => {
      const response = await fetch(target.url, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          ...(target.isDiscord && { 'user-agent': DISCORD_USER_AGENT }),
        },
        body: JSON.stringify(message),
        redirect: 'manual',
        signal: AbortSignal.any([timeoutSignal, stop]),
      })
      return readFailure(response, target, backoffMs)
    })
  } catch (error) {
    stop.throwIfAborted()
    // After a timeout the message may have arrived, so another attempt could ping the roles twice.
    if (error instanceof TimeoutError) return { reason: `${error.message}.` }
    return { reason: 'The webhook could not be reached.', retryInMs: backoffMs }
  }
}

async function postWithRetries(config: Config, target: Target, message: unknown, stop: AbortSignal) {
  for (let attempts = 1; ; attempts++) {
    const failure = await postOnce(config, target, message, SECOND * 2 ** (attempts - 1), stop)
    if (failure?.retryInMs === undefined || attempts === MAX_ATTEMPTS) return failure
    await sleep(failure.retryInMs, undefined, { signal: stop })
  }
}

/** Posts a message, and retries if that can help. Returns the failure, if any. It throws only when `stop` aborts. */
export async function postToWebhook(
  config: Config,
  storedUrl: string,
  message: unknown,
  stop: AbortSignal,
): Promise<WebhookFailure | undefined> {
  const problem = findWebhookUrlProblem(config, storedUrl)
  if (problem) return { reason: problem }
  const url = new URL(storedUrl)
  const discordUrl = toDiscordAddress(config, url)
  if (discordUrl) {
    const failure = await postWithRetries(config, { url: discordUrl, isDiscord: true }, message, stop)
    // Another server may imitate Discord's paths without knowing the versioned ones.
    if (!failure?.isUnknownPath || isDiscordHost(url)) return failure
  }
  return postWithRetries(config, { url, isDiscord: false }, message, stop)
}
