// Ice's library for JavaScript cannot accept connections, and Mumble does not call back on a connection that it has
// accepted. So this is the server's side of Ice's protocol, as far as one object with simple operations needs it.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type Socket } from 'node:net'

const MESSAGE_TYPES = { request: 0, reply: 2, validateConnection: 3, closeConnection: 4 }
/** "IceP", and the versions of the protocol and of its encoding. The type, a compression flag and the size follow. */
const MAGIC = Buffer.from('IceP\x01\0\x01\0', 'latin1')
const [SIZE_OFFSET, HEADER_SIZE] = [10, 14]
/** Parameters and results begin with their size and the version of their encoding. */
const ENCAPSULATION_HEADER_SIZE = 6
const MAX_MESSAGE_SIZE = 1024 * 1024
/**
 * Mumble stands still while it waits for Muster. If Muster has frozen, it soon gives up on a new connection, but waits
 * for far longer on one that is open. So connections are not kept.
 */
const IDLE_MS = 200

export function encodeInt(value: number): Buffer {
  const bytes = Buffer.alloc(4)
  bytes.writeInt32LE(value)
  return bytes
}

export const encodeSize = (size: number): Buffer =>
  size < 255 ? Buffer.of(size) : Buffer.concat([Buffer.of(255), encodeInt(size)])

export const encodeString = (text: string): Buffer =>
  Buffer.concat([encodeSize(Buffer.byteLength(text)), Buffer.from(text)])

function encodeMessage(type: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts)
  return Buffer.concat([MAGIC, Buffer.of(type, 0), encodeInt(HEADER_SIZE + body.length), body])
}

function createReader(bytes: Buffer) {
  let position = 0
  function take(length: number): Buffer {
    if (length < 0 || position + length > bytes.length) throw new RangeError('The message ends too early.')
    return bytes.subarray(position, (position += length))
  }
  function size(): number {
    const short = take(1).readUInt8()
    return short < 255 ? short : take(4).readInt32LE()
  }
  const string = () => take(size()).toString()
  function skipStrings(count: number): void {
    for (let skipped = 0; skipped < count; skipped++) take(size())
  }
  return { take, size, string, skipStrings }
}

export type RequestReader = ReturnType<typeof createReader>

/** Returns an operation's encoded results. If it throws, the connection is dropped. */
export type Dispatch = (operation: string, parameters: RequestReader) => Promise<Buffer[]>

async function answerRequest(body: Buffer, identity: string, dispatch: Dispatch): Promise<Buffer> {
  const input = createReader(body)
  const requestId = input.take(4)
  if (input.string() !== identity) throw new Error('The request is for another object.')
  input.skipStrings(1) // category
  input.skipStrings(input.size()) // facet
  const operation = input.string()
  input.take(1) // mode
  input.skipStrings(2 * input.size()) // context
  const encoding = input.take(ENCAPSULATION_HEADER_SIZE).subarray(4)
  const results = Buffer.concat(await dispatch(operation, input))
  const [success, size] = [Buffer.of(0), encodeInt(ENCAPSULATION_HEADER_SIZE + results.length)]
  return encodeMessage(MESSAGE_TYPES.reply, requestId, success, size, encoding, results)
}

async function serveConnection(socket: Socket, identity: string, dispatch: Dispatch): Promise<void> {
  // Ice repeats a request that crosses this message, so such a request must not be carried out.
  socket.on('timeout', () => {
    if (socket.writableEnded) socket.destroy()
    else socket.setTimeout(IDLE_MS).end(encodeMessage(MESSAGE_TYPES.closeConnection))
  })
  socket.write(encodeMessage(MESSAGE_TYPES.validateConnection))
  // Mumble's first request follows at once, but it may have a long way.
  socket.setTimeout(25 * IDLE_MS)

  let pending = Buffer.alloc(0)
  for await (const data of socket as AsyncIterable<Buffer>) {
    pending = Buffer.concat([pending, data])
    while (pending.length >= HEADER_SIZE) {
      const [type, size] = [pending[MAGIC.length], pending.readInt32LE(SIZE_OFFSET)]
      const isValid = pending.subarray(0, MAGIC.length).equals(MAGIC) && size >= HEADER_SIZE
      if (!isValid || size > MAX_MESSAGE_SIZE || type === MESSAGE_TYPES.closeConnection) return
      if (pending.length < size) break
      const body = pending.subarray(HEADER_SIZE, size)
      pending = pending.subarray(size)
      if (type !== MESSAGE_TYPES.request || socket.writableEnded) continue
      socket.setTimeout(0)
      socket.write(await answerRequest(body, identity, dispatch))
      socket.setTimeout(IDLE_MS)
    }
  }
}

export interface Listener extends AsyncDisposable {
  /** The address of the object. Its name is random, so only those who are given this can call it. */
  readonly proxy: string
}

export async function listen(host: string, port: number, dispatch: Dispatch): Promise<Listener> {
  const identity = randomUUID()
  const connections = new Map<Socket, Promise<void>>()
  const server = createServer({ noDelay: true }, (socket) => {
    // Mumble logs a call that fails, and anybody else has no business here.
    const served = serveConnection(socket, identity, dispatch).catch(() => undefined)
    connections.set(
      socket,
      served.finally(() => connections.delete(socket.destroy())),
    )
  })
  await once(server.listen(port, host), 'listening')
  const address = server.address()
  return {
    proxy: `${identity}:tcp -h "${host}" -p ${typeof address === 'object' ? address?.port : port}`,
    async [Symbol.asyncDispose]() {
      server.close()
      for (const socket of connections.keys()) socket.destroy()
      await Promise.all(connections.values())
    },
  }
}
