import http from 'node:http'
import https from 'node:https'
import type { BackendContext } from '@muster-auth/sdk'

interface Endpoint {
  readonly url: string
  readonly ca: string | undefined
}

interface Answer {
  readonly status: number
  /** The header `WWW-Authenticate`, which lists the kinds of login that the URL takes. */
  readonly challenge: string | undefined
}

const isSuccess = (status: number) => status >= 200 && status < 300
const isRefusal = (status: number) => status === 401 || status === 403
const isOutage = (status: number) => status >= 500 || status === 408 || status === 429

/** This avoids `fetch`, which cannot use a private CA. It follows no redirect and reads no body. */
function fetchAnswer({ url, ca }: Endpoint, signal: AbortSignal, auth?: string): Promise<Answer> {
  const { get } = new URL(url).protocol === 'https:' ? https : http
  return new Promise((resolve, reject) => {
    get(url, { auth, ca, rejectUnauthorized: true, agent: false, signal }, (response) => {
      resolve({ status: response.statusCode ?? 500, challenge: response.headers['www-authenticate'] })
      response.destroy()
      // Only the message is passed on, because a parser error contains the response, which may repeat the
      // credentials.
    }).on('error', ({ message }) => reject(new Error(`Cannot reach the URL: ${message}`)))
  })
}

/** A URL that needs no credentials would accept any password for every account. */
async function assertProtected(endpoint: Endpoint, signal: AbortSignal): Promise<Answer> {
  const answer = await fetchAnswer(endpoint, signal)
  const { status } = answer
  if (isSuccess(status) || isOutage(status))
    throw new Error(`The URL must refuse a request without credentials, but answered HTTP ${status}.`)
  return answer
}

/** Commas separate the challenges, except in quoted text such as a realm. */
const offersBasic = (challenge: string) =>
  /(^|,)\s*Basic(\s|,|$)/i.test(challenge.replaceAll(/"(\\.|[^"\\])*"/g, ''))

export async function probeUrl(endpoint: Endpoint, signal: AbortSignal): Promise<string> {
  const { status, challenge } = await assertProtected(endpoint, signal)
  if (!isRefusal(status))
    throw new Error(`The URL answered HTTP ${status} where 401 or 403 is expected. Check url.`)
  if (!challenge)
    return `It answers HTTP ${status} without credentials, and does not say whether it takes Basic ones.`
  if (offersBasic(challenge)) return 'It answers, and asks for Basic credentials.'
  throw new Error('The URL asks for another kind of login than Basic. Check url, or turn Basic on there.')
}

/** Returns whether the URL accepts `auth`, which is `name:password`. Throws if the server cannot tell. */
export async function verifyCredentials(
  endpoint: Endpoint,
  auth: string,
  { signal, log }: BackendContext,
): Promise<boolean> {
  const { status } = await fetchAnswer(endpoint, signal, auth)
  if (isOutage(status)) throw new Error(`The URL answered HTTP ${status}.`)
  if (!isSuccess(status)) {
    if (!isRefusal(status)) log.warn('An unusual answer was taken for a refusal', { status })
    return false
  }

  await assertProtected(endpoint, signal)
  return true
}
