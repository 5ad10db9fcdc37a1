// Converts between Node's HTTP objects and the objects of the Fetch standard, which plugins use.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'
import { hasCode } from '../errors.ts'
import { LimitError } from '../limits/errors.ts'
import type { Limits } from '../limits/settings.ts'

export function assertDeclaredSize({ headers }: IncomingMessage, limits: Limits): void {
  if (Number(headers['content-length']) > limits.bodyBytes) throw new LimitError(limits, 'bodyBytes')
}

/** Reads the whole body, and refuses it as soon as it exceeds the limit. */
export async function readBody(request: IncomingMessage, limits: Limits): Promise<Buffer<ArrayBuffer>> {
  assertDeclaredSize(request, limits)
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length
    if (size > limits.bodyBytes) break
    chunks.push(chunk)
  }
  if (size <= limits.bodyBytes) return Buffer.concat(chunks)
  // The rest of the body is discarded, or the next request on this connection would wait behind it.
  request.resume()
  throw new LimitError(limits, 'bodyBytes')
}

/** Streams a response. Its headers replace the headers that are already set, except for cookies and `vary`. */
export async function sendFetchResponse(
  { status, headers, body }: Response,
  response: ServerResponse,
): Promise<void> {
  for (const [name, value] of headers) {
    if (name === 'set-cookie' || name === 'vary') response.appendHeader(name, value)
    else response.setHeader(name, value)
  }
  response.writeHead(status)
  if (!body || response.req.method === 'HEAD') {
    response.end()
    return body?.cancel()
  }
  await pipeline(body, response).catch((error: unknown) => {
    if (!hasCode(error, 'ERR_STREAM_PREMATURE_CLOSE')) throw error
  })
}
