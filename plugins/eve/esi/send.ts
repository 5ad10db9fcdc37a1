// ESI is EVE's API. Every HTTP request to it is sent from this file, so that all keep to its limits.
import { z } from '@muster-auth/sdk'
import type { EveContext } from '../context.ts'
import { parseJson, readBody } from '../http.ts'
import { OutageError } from '../outage.ts'
import { buildUserAgent } from '../user-agent.ts'
import { admitRequest, recordLimits, recordRouteFailure, recordRouteSuccess } from './rate-limits.ts'

/** ESI responds in the format that it had on this date. */
const COMPATIBILITY_DATE = '2026-06-09'

/** This bounds one response, and also all the pages of a list together. */
export const MAX_BYTES = 32 * 2 ** 20

const MAX_PATH_LENGTH = 1000
const MAX_MESSAGE_LENGTH = 300

const errorSchema = z.object({ error: z.string() })

/** Gives the access tokens of one character. */
export interface TokenSource {
  readonly characterId: string
  /** Returns a valid token. With `rejected`, it returns another one than that. */
  get(rejected?: string): Promise<string>
}

export interface HttpRequest {
  readonly path: string
  readonly page?: number
  readonly body?: readonly (string | number)[] | undefined
  readonly etag?: string | undefined
  readonly tokens?: TokenSource | undefined
}

export type HttpResponse = { readonly headers: Headers } & (
  | { readonly status: 'ok'; readonly data: unknown; readonly bytes: number }
  | { readonly status: 'unchanged' }
  | { readonly status: 'refused'; readonly httpStatus: number; readonly message: string }
)

/** The path comes from other plugins. Its leading slash ends the host name, so no path can lead a token elsewhere. */
function buildUrl(esiUrl: string, { path, page }: HttpRequest): URL {
  const url =
    /^(\/[\w-]+)+\/?(\?[^#\s]*)?$/.test(path) && path.length <= MAX_PATH_LENGTH && new URL(esiUrl + path)
  if (!url) {
    throw new TypeError(
      `Expected a path of ESI such as /characters/90000001/skills, with at most ${MAX_PATH_LENGTH} characters`,
    )
  }
  if (url.searchParams.has('page'))
    throw new TypeError('A path must have no page, because all pages are fetched')
  if (page) url.searchParams.set('page', String(page))
  return url
}

const getRoute = (path: string) => path.replace(/\/?(\?.*)?$/, '').replaceAll(/[^/]*\d[^/]*/g, '{id}')

async function fetchOnce(
  { settings, signal }: EveContext,
  url: URL,
  { body, etag }: HttpRequest,
  token?: string,
) {
  const response = await fetch(url, {
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
    headers: {
      accept: 'application/json',
      'user-agent': buildUserAgent(settings),
      'x-compatibility-date': COMPATIBILITY_DATE,
      ...(body && { 'content-type': 'application/json' }),
      ...(etag && { 'if-none-match': etag }),
      ...(token && { authorization: `Bearer ${token}` }),
    },
    redirect: 'error',
    signal: AbortSignal.any([AbortSignal.timeout(settings.timeoutMs), signal]),
  })
  return { response, content: await readBody(response, MAX_BYTES) }
}

/** ESI also answers 403 if a character lacks a role or a token lacks a scope. A new access token would not help then. */
const isTokenRejected = (status: number, message: string) =>
  status === 401 || (status === 403 && /token/i.test(message) && !/scope/i.test(message))

/** Throws an `OutageError` unless ESI answers with JSON, says that nothing has changed, or refuses the request. */
export async function sendRequest(
  context: EveContext,
  request: HttpRequest,
  rejectedToken?: string,
): Promise<HttpResponse> {
  const { path, etag, tokens } = request
  const url = buildUrl(context.settings.esiUrl, request)
  const admission = await admitRequest(context, { route: getRoute(path), characterId: tokens?.characterId })
  const token = await tokens?.get(rejectedToken)

  const { response, content } = await fetchOnce(context, url, request, token).catch(
    async (cause: unknown) => {
      // A caller who has stopped waiting says nothing about ESI.
      const retryAt = context.signal.aborted ? undefined : await recordRouteFailure(context, admission)
      throw new OutageError(`ESI did not answer ${path}.`, { cause, retryAt })
    },
  )
  const pausedUntil = await recordLimits(context, admission, response)
  const { status, headers } = response
  const data = parseJson(content)
  const message = errorSchema.safeParse(data).data?.error.slice(0, MAX_MESSAGE_LENGTH)

  let result: HttpResponse | undefined
  if (status === 200 && content && data !== undefined)
    result = { status: 'ok', headers, data, bytes: content.length }
  else if (status === 304 && etag) result = { status: 'unchanged', headers }
  else if (token && isTokenRejected(status, message ?? '')) {
    if (!rejectedToken) return sendRequest(context, request, token)
  } else if ([400, 403, 404].includes(status) && message !== undefined) {
    // A refusal without ESI's JSON comes from a proxy, and is an outage.
    result = { status: 'refused', headers, httpStatus: status, message }
  }
  if (result) {
    await recordRouteSuccess(context, admission)
    return result
  }

  const isLimit = status === 420 || status === 429
  const backoffUntil = isLimit ? undefined : await recordRouteFailure(context, admission)
  const problem = content ? 'could not be read' : `is longer than ${MAX_BYTES} bytes`
  throw new OutageError(
    status === 200 ? `ESI's answer to ${path} ${problem}.` : `ESI answered ${status} to ${path}.`,
    {
      retryAt: pausedUntil ?? backoffUntil,
    },
  )
}
