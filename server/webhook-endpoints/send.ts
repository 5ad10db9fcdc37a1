import { SDK_VERSION } from '@muster-auth/sdk'
import { compact } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import type { WebhookEndpoint } from '../platform/database/generated/client.ts'
import { TimeoutError, withTimeout } from '../platform/time.ts'
import { findWebhookUrlProblem } from '../webhooks/address.ts'
import type { EndpointMessage } from './message.ts'
import { ENDPOINT_VAULT_PURPOSE, signMessage } from './signature.ts'

const GONE = 410

export interface SendResult {
  readonly responseStatus?: number
  /** Why the message was not delivered. It never contains the URL or any text from the response. */
  readonly error?: string
  /** Another attempt cannot help until an admin has acted. */
  readonly isFinal?: boolean
  /** The header `Retry-After`. */
  readonly retryAfter?: string | null
}

/** Only the code of a network error is safe to show, because its message may quote the URL. */
function describeNetworkError(error: unknown): string {
  if (error instanceof TimeoutError) return `${error.message} (webhooks.timeoutMs).`
  const cause = error instanceof Error ? error.cause : undefined
  const code = cause instanceof Error && 'code' in cause ? ` (${String(cause.code)})` : ''
  return `The endpoint could not be reached${code}.`
}

/**
 * Makes one attempt to send a message. Nothing else in this feature uses the network. It throws only when `stop`
 * aborts.
 */
export async function sendToEndpoint(
  { config, vault, now }: App,
  endpoint: WebhookEndpoint,
  message: EndpointMessage,
  stop: AbortSignal,
): Promise<SendResult> {
  const decrypt = (sealed: string | null) => sealed && vault.decrypt(ENDPOINT_VAULT_PURPOSE, sealed)
  const [url, secret] = [decrypt(endpoint.sealedUrl), decrypt(endpoint.sealedSecret)]
  if (!url || !secret) {
    const error =
      'The endpoint was encrypted with another secret key. Enter its URL again, and rotate its secret.'
    return { error, isFinal: true }
  }
  // The operator may have changed the allowed origins since the URL was saved.
  const problem = findWebhookUrlProblem(config, url)
  if (problem) return { error: problem, isFinal: true }

  const isRotating = endpoint.oldSecretExpiresAt !== null && endpoint.oldSecretExpiresAt > now()
  const secrets = compact([secret, isRotating && decrypt(endpoint.sealedOldSecret)])
  const body = JSON.stringify(message.body)
  try {
    return await withTimeout(config.webhooks.timeoutMs, async (timeout) => {
      const response = await fetch(url, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          'user-agent': `Muster/${SDK_VERSION}`,
          ...signMessage(message.id, body, secrets, now()),
        },
        body,
        redirect: 'manual',
        signal: AbortSignal.any([timeout, stop]),
      })
      // The body of the answer is never read, so its size does not matter.
      await response.body?.cancel().catch(() => undefined)
      const { ok, status, headers } = response
      if (ok) return { responseStatus: status }
      const error = `The endpoint answered with HTTP ${status}.`
      return {
        responseStatus: status,
        error,
        isFinal: status === GONE,
        retryAfter: headers.get('retry-after'),
      }
    })
  } catch (error) {
    stop.throwIfAborted()
    return { error: describeNetworkError(error) }
  }
}
