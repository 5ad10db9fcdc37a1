// One request for a whole resource, which may take several HTTP requests for its pages.
import type { EsiResponse } from '@muster-auth/sdk'
import type { EveContext } from '../context.ts'
import { parseIntegerHeader } from '../http.ts'
import { getRetryTime, OutageError } from '../outage.ts'
import { addMilliseconds, SECOND } from '../time.ts'
import { MAX_BYTES, sendRequest, type HttpRequest, type HttpResponse } from './send.ts'

const MAX_PAGES = 100

export type EsiAnswer = Extract<EsiResponse, { status: 'ok' | 'unchanged' | 'refused' }>

const countPages = ({ headers }: HttpResponse) => parseIntegerHeader(headers, 'x-pages') ?? 1

function getExpiry({ headers }: HttpResponse, now: Date, defaultMs: number): Date {
  const expires = Date.parse(headers.get('expires') ?? '')
  if (expires) return new Date(expires)
  const [, maxAge] = /\bmax-age=(\d{1,8})\b/.exec(headers.get('cache-control') ?? '') ?? []
  return addMilliseconds(now, maxAge ? Number(maxAge) * SECOND : defaultMs)
}

async function joinPages(context: EveContext, request: HttpRequest, first: HttpResponse): Promise<unknown[]> {
  const { path } = request
  const count = countPages(first)
  if (count > MAX_PAGES)
    throw new OutageError(`${path} has ${count} pages, and at most ${MAX_PAGES} are read.`)
  const pages: unknown[][] = []
  let bytes = 0
  for (let page = 1; page <= count; page++) {
    const response = page === 1 ? first : await sendRequest(context, { ...request, page, etag: undefined })
    const isSameList =
      countPages(response) === count &&
      response.headers.get('last-modified') === first.headers.get('last-modified')
    if (response.status !== 'ok' || !isSameList || !Array.isArray(response.data))
      throw new OutageError(
        `The pages of ${path} do not belong together. It may have changed while it was read.`,
      )
    bytes += response.bytes
    if (bytes > MAX_BYTES) throw new OutageError(`The pages of ${path} are longer than ${MAX_BYTES} bytes.`)
    pages.push(response.data)
  }
  return pages.flat()
}

/**
 * Throws an `OutageError` if ESI gives no whole answer. `defaultCacheMs` applies if ESI does not say how long it caches
 * the answer.
 */
export async function requestEsi(
  context: EveContext,
  request: HttpRequest,
  defaultCacheMs = 0,
): Promise<EsiAnswer> {
  let first = await sendRequest(context, request)
  // An ETag is about one page. So a list of several pages gets none, and it means nothing once a list has grown to several.
  if (first.status === 'unchanged' && countPages(first) > 1)
    first = await sendRequest(context, { ...request, etag: undefined })
  if (first.status === 'refused')
    return { status: 'refused', httpStatus: first.httpStatus, message: first.message }

  const expiresAt = getExpiry(first, context.now(), defaultCacheMs)
  if (first.status === 'unchanged') return { status: 'unchanged', expiresAt }
  if (countPages(first) <= 1)
    return { status: 'ok', data: first.data, etag: first.headers.get('etag') ?? undefined, expiresAt }
  try {
    return { status: 'ok', data: await joinPages(context, request, first), expiresAt }
  } catch (error) {
    if (!(error instanceof OutageError)) throw error
    // The next try begins with the first page, which must not be asked for before it expires.
    const retryAt = getRetryTime(error, context.now())
    throw new OutageError(error.message, { cause: error, retryAt: retryAt > expiresAt ? retryAt : expiresAt })
  }
}
