import { once } from 'node:events'
import net from 'node:net'
import tls from 'node:tls'
import { cloneDeepWith, mapValues } from 'es-toolkit'
import type { DeliveryFailure, OutgoingMessage } from './message.ts'
import type { SmsSettings } from './settings.ts'
import { fillTemplate } from './variables.ts'

const RETRYABLE_STATUSES = new Set([408, 425, 429])
/** Providers answer with these to a number that they cannot use. */
const RECIPIENT_STATUSES = new Set([400, 422])

/** The variables are filled in before the body is encoded, so that no value can add a field. */
function buildRequestBody(
  { format, body }: SmsSettings,
  { to: phone, text }: OutgoingMessage,
): Blob | URLSearchParams {
  const fields = cloneDeepWith(body, (value) =>
    typeof value === 'string' ? fillTemplate(value, { phone, text }) : undefined,
  )
  return format === 'json'
    ? new Blob([JSON.stringify(fields)], { type: 'application/json' })
    : new URLSearchParams(mapValues(fields, String))
}

function toDeliveryFailure({ status }: Response): DeliveryFailure {
  const hint = status < 400 ? ', and redirects are not followed' : ''
  return {
    reason: `The provider answered HTTP ${status}${hint}`,
    isPermanent: status < 500 && !RETRYABLE_STATUSES.has(status),
    concernsRecipient: RECIPIENT_STATUSES.has(status),
  }
}

export async function sendSms(
  settings: SmsSettings,
  message: OutgoingMessage,
): Promise<DeliveryFailure | undefined> {
  const { url, headers, timeoutMs } = settings
  const signal = AbortSignal.timeout(timeoutMs)
  try {
    const body = buildRequestBody(settings, message)
    // A redirect would take the link and the provider's key to a host that the operator never named.
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal })
    await response.body?.cancel().catch(() => undefined)
    return response.ok ? undefined : toDeliveryFailure(response)
  } catch (error) {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause.message : ''
    const reason = signal.aborted
      ? `The provider did not answer within ${timeoutMs} ms`
      : `Cannot reach the provider: ${cause}`
    return { reason, isPermanent: false, concernsRecipient: false }
  }
}

/**
 * This only connects, because any request might send an SMS. So it cannot tell whether the API key is valid.
 */
export async function probeSmsProvider({ url }: SmsSettings, signal: AbortSignal): Promise<string> {
  const { protocol, hostname, port } = new URL(url)
  const host = hostname.replaceAll(/^\[|]$/g, '')
  const isSecure = protocol === 'https:'
  const socket = isSecure
    ? tls.connect({ host, port: Number(port || 443), ...(!net.isIP(host) && { servername: host }) })
    : net.connect({ host, port: Number(port || 80) })
  try {
    await once(socket, isSecure ? 'secureConnect' : 'connect', { signal })
    return `${host} takes connections. Only sending a text tries the path and the key.`
  } catch (error) {
    throw new Error(`Cannot reach the provider: ${String(error)}. Check sms.url.`, { cause: error })
  } finally {
    socket.destroy()
  }
}
