import { DAY, SECOND } from './time.ts'

/** Reads the body of a response. Returns undefined if it is longer than `maxBytes`, and then reads no further. */
export async function readBody({ body }: Response, maxBytes: number): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = []
  let length = 0
  for await (const chunk of body ?? []) {
    length += chunk.length
    if (length > maxBytes) return undefined
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

/** Returns undefined if the body is not JSON. */
export function parseJson(body: Buffer | undefined): unknown {
  try {
    return JSON.parse(body?.toString() ?? '')
  } catch {
    return undefined
  }
}

export function parseIntegerHeader(headers: Headers, name: string): number | undefined {
  const text = headers.get(name) ?? ''
  return /^\d+$/.test(text) ? Number(text) : undefined
}

/** Reads a header that gives a wait in seconds. The result is bounded, so that one wrong header cannot stop Muster for good. */
export function parseWaitMs(headers: Headers, name: string): number | undefined {
  const seconds = parseIntegerHeader(headers, name)
  return seconds === undefined ? undefined : Math.min(seconds * SECOND, DAY)
}
