import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { hasCode, errorMessage } from '../platform/errors.ts'
import { EXPORT_COMMAND, reject } from './problems.ts'

export type Bytes = AsyncIterable<Uint8Array>

/** The first two bytes of a stream, and the stream as it was. */
async function peek(bytes: Bytes): Promise<[head: Buffer, whole: Bytes]> {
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

async function* gunzip(bytes: Bytes): Bytes {
  try {
    // A failure at either end is thrown by the stream that is read here.
    yield* pipeline(Readable.from(bytes), createGunzip({ chunkSize: 65_536 }), () => undefined)
  } catch (error) {
    if (hasCode(error, 'Z_BUF_ERROR')) reject('The file is truncated: its gzip data ends early.')
    if (hasCode(error, 'Z_DATA_ERROR')) reject(`The file's gzip data is damaged: ${errorMessage(error)}.`)
    throw error
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero byte of the first character. */
function encodingOf([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return 'utf-16le'
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8'
}

/** The text of a file in UTF-8 or UTF-16, gzipped or not. */
export async function* decode(file: Bytes): AsyncGenerator<string> {
  let [head, bytes] = await peek(file)
  if (head.toString('hex') === '1f8b') [head, bytes] = await peek(gunzip(bytes))
  const decoder = new TextDecoder(encodingOf(head), { fatal: true })

  let isWhole = false
  try {
    for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true })
    isWhole = true
    yield decoder.decode()
  } catch (error) {
    if (!hasCode(error, 'ERR_ENCODING_INVALID_ENCODED_DATA')) throw error
    if (isWhole) reject('The file is truncated: it ends in the middle of a character.')
    // Guessing a code page would silently misspell people's names.
    reject(
      `The file is not valid ${decoder.encoding.toUpperCase()} text. It may be in a Windows code page, or compressed with something other than gzip. Set PYTHONUTF8=1 and run "${EXPORT_COMMAND}".`,
    )
  }
}
