import { attempt } from 'es-toolkit'
import type { Settings } from './settings.ts'

const USER_AGENT = 'DiscordBot (https://www.npmjs.com/package/muster-auth, 1)'

export interface ApiRequest {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  readonly path: string
  /** `URLSearchParams` are sent as a form, and any other object as JSON. */
  readonly body?: URLSearchParams | object | undefined
  /** Replaces the bot's `Authorization` header. */
  readonly authorization?: string | undefined
}

export interface ApiResponse {
  readonly status: number
  readonly headers: Headers
  /** The parsed body, or null if the body is not JSON. */
  readonly body: unknown
}

const encodeBody = (body: ApiRequest['body']) =>
  body === undefined || body instanceof URLSearchParams
    ? body
    : new Blob([JSON.stringify(body)], { type: 'application/json' })

/** Sends one request at once, without checking the rate limits. */
export async function sendRequest(
  settings: Settings,
  request: ApiRequest,
  signal: AbortSignal,
): Promise<ApiResponse> {
  const { method, path, body, authorization = `Bot ${settings.botToken}` } = request
  const timeout = AbortSignal.timeout(settings.timeoutMs)
  try {
    const response = await fetch(settings.apiUrl + path, {
      method,
      headers: { authorization, 'user-agent': USER_AGENT },
      body: encodeBody(body) ?? null,
      // A redirect would take a token to a host that the operator never named.
      redirect: 'manual',
      signal: AbortSignal.any([signal, timeout]),
    })
    const text = await response.text()
    const [, json] = attempt((): unknown => JSON.parse(text))
    return { status: response.status, headers: response.headers, body: json }
  } catch (error) {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause.message : 'no answer'
    const message = timeout.aborted
      ? `Discord did not answer within ${settings.timeoutMs} ms.`
      : `Cannot reach Discord: ${cause}.`
    throw new Error(message, { cause: error })
  }
}
