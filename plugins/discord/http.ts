import { attempt } from 'es-toolkit'
import type { Settings } from './settings.ts'

const USER_AGENT = 'DiscordBot (https://www.npmjs.com/package/muster-auth, 1)'

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  readonly path: string
  /** A form, or else JSON. */
  readonly body?: URLSearchParams | object | undefined
  /** In place of the bot's. */
  readonly authorization?: string | undefined
}

export interface Reply {
  readonly status: number
  readonly headers: Headers
  /** Null unless it is JSON. */
  readonly body: unknown
}

const encode = (body: Call['body']) =>
  body === undefined || body instanceof URLSearchParams
    ? body
    : new Blob([JSON.stringify(body)], { type: 'application/json' })

/** Sends one request, whatever the rate limits say. */
export async function send(settings: Settings, call: Call, signal: AbortSignal): Promise<Reply> {
  const { method, path, body, authorization = `Bot ${settings.botToken}` } = call
  const timeout = AbortSignal.timeout(settings.timeoutMs)
  try {
    const response = await fetch(settings.apiUrl + path, {
      method,
      headers: { authorization, 'user-agent': USER_AGENT },
      body: encode(body) ?? null,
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
