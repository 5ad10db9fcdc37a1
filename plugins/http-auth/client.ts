import http from 'node:http'
import https from 'node:https'
import type { BackendContext } from '@muster-auth/sdk'

interface Endpoint {
  readonly url: string
  readonly ca: string | undefined
}

const isSuccess = (status: number) => status >= 200 && status < 300
const isRefusal = (status: number) => status === 401 || status === 403
const isOutage = (status: number) => status >= 500 || status === 408 || status === 429

/** This avoids `fetch`, which cannot use a private CA. It follows no redirect and reads no body. */
function fetchStatus({ url, ca }: Endpoint, signal: AbortSignal, auth?: string): Promise<number> {
  const { get } = new URL(url).protocol === 'https:' ? https : http
  return new Promise((resolve, reject) => {
    get(url, { auth, ca, rejectUnauthorized: true, agent: false, signal }, (response) => {
      resolve(response.statusCode ?? 500)
      response.destroy()
      // Only the message is passed on, because a parser error contains the response, which may repeat the
      // credentials.
    }).on('error', ({ message }) => reject(new Error(`Cannot reach the URL: ${message}`)))
  })
}

/** A URL that needs no credentials would accept any password for every account. Returns the HTTP status. */
async function assertProtected(endpoint: Endpoint, signal: AbortSignal): Promise<number> {
  const status = await fetchStatus(endpoint, signal)
  if (isSuccess(status) || isOutage(status))
    throw new Error(`The URL must refuse a request without credentials, but answered HTTP ${status}.`)
  return status
}

export async function probeUrl(endpoint: Endpoint, signal: AbortSignal): Promise<string> {
  const status = await assertProtected(endpoint, signal)
  if (isRefusal(status)) return 'It answers, and refuses a request without credentials.'
  throw new Error(`The URL answered HTTP ${status} where 401 or 403 is expected. Check url.`)
}

/** Returns whether the URL accepts `auth`, which is `name:password`. Throws if the server cannot tell. */
export async function verifyCredentials(
  endpoint: Endpoint,
  auth: string,
  { signal, log }: BackendContext,
): Promise<boolean> {
  const status = await fetchStatus(endpoint, signal, auth)
  if (isOutage(status)) throw new Error(`The URL answered HTTP ${status}.`)
  if (!isSuccess(status)) {
    if (!isRefusal(status)) log.warn('An unusual answer was taken for a refusal', { status })
    return false
  }

  await assertProtected(endpoint, signal)
  return true
}
