import http from 'node:http'
import https from 'node:https'
import type { BackendContext } from '@muster-auth/sdk'

interface Endpoint {
  readonly url: string
  readonly ca: string | undefined
}

const isSuccess = (status: number) => status >= 200 && status < 300
const isOutage = (status: number) => status >= 500 || status === 408 || status === 429

/** Not by `fetch`, which takes no private CA. It follows no redirect and reads no body. */
function statusOf({ url, ca }: Endpoint, signal: AbortSignal, auth?: string): Promise<number> {
  const { get } = new URL(url).protocol === 'https:' ? https : http
  return new Promise((resolve, reject) => {
    get(url, { auth, ca, rejectUnauthorized: true, agent: false, signal }, (response) => {
      resolve(response.statusCode ?? 500)
      response.destroy()
      // Only the message, as an error of the parser holds the answer, which may repeat the credentials.
    }).on('error', ({ message }) => reject(new Error(`Cannot reach the URL: ${message}`)))
  })
}

/** Whether the URL accepts `name:password`. Throws if it cannot tell. */
export async function acceptsLogin(
  endpoint: Endpoint,
  auth: string,
  { signal, log }: BackendContext,
): Promise<boolean> {
  const status = await statusOf(endpoint, signal, auth)
  if (isOutage(status)) throw new Error(`The URL answered HTTP ${status}.`)
  if (!isSuccess(status)) {
    if (status !== 401 && status !== 403) log.warn('An unusual answer was taken for a refusal', { status })
    return false
  }

  // A page that has lost its protection would otherwise open every account to any password.
  const anonymous = await statusOf(endpoint, signal)
  if (isSuccess(anonymous) || isOutage(anonymous))
    throw new Error(`The URL must refuse a request without credentials, but answered HTTP ${anonymous}.`)
  return true
}
