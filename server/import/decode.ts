import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { hasCode, errorMessage } from '../platform/errors.ts'
import { refuseAndAskForExport, refuseExport } from './errors.ts'

export type ByteStream = AsyncIterable<Uint8Array>

/** Returns the first two bytes of a stream, and a new stream that still has all the bytes. */
async function peek(bytes: ByteStream): Promise<[head: Buffer, whole: ByteStream]> {
  const iterator = bytes[Symbol.asyncIterator]()
  let head = Buffer.alloc(0)
  while (head.length < 2) {
    const next = await iterator.next()
    if (next.done) break
    head = Buffer.concat([head, next.value])
  }
  async function* whole() {
    yield head
    yield* { [Symbol.asyncIterator]: () => iterator }
  }
  return [head.subarray(0, 2), whole()]
}

async function* gunzip(bytes: ByteStream): ByteStream {
  try {
    // The callback can ignore errors, because the returned stream throws the errors of both streams.
    yield* pipeline(Readable.from(bytes), createGunzip({ chunkSize: 65_536 }), () => undefined)
  } catch (error) {
    if (hasCode(error, 'Z_BUF_ERROR')) refuseExport('The file is truncated: its gzip data ends early.')
    if (hasCode(error, 'Z_DATA_ERROR'))
      refuseExport(`The file's gzip data is damaged: ${errorMessage(error)}.`)
    throw error
  }
}

/** Without a byte-order mark, UTF-16 is recognized by the zero byte in the first character. */
function detectEncoding([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return 'utf-16le'
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8'
}

/** Yields the text of a UTF-8 or UTF-16 file, which may be gzipped. */
export async function* decodeExportFile(file: ByteStream): AsyncGenerator<string> {
  let [head, bytes] = await peek(file)
  if (head.toString('hex') === '1f8b') [head, bytes] = await peek(gunzip(bytes))
  const decoder = new TextDecoder(detectEncoding(head), { fatal: true })

  let hasReadAll = false
  try {
    for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true })
    hasReadAll = true
    yield decoder.decode()
  } catch (error) {
    if (!hasCode(error, 'ERR_ENCODING_INVALID_ENCODED_DATA')) throw error
    if (hasReadAll) refuseExport('The file is truncated: it ends in the middle of a character.')
    // Guessing a code page would silently misspell people's names.
    refuseAndAskForExport(
      `The file is not valid ${decoder.encoding.toUpperCase()} text. It may be in a Windows code page, or compressed with something other than gzip. On Windows, set PYTHONUTF8=1 before you export.`,
    )
  }
}
