import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'
import { RELEASE } from './mumble-client.ts'

// Offsets in an Ice message: its size, a request's or reply's id, and what follows that.
const [SIZE, ID, BODY] = [10, 14, 18]
const [REQUEST, REPLY] = [0, 2]

function onMessages(socket: Socket, handle: (message: Buffer, type: number) => void) {
  let pending = Buffer.alloc(0)
  socket.on('data', (data: Buffer) => {
    pending = Buffer.concat([pending, data])
    while (pending.length >= ID && pending.length >= pending.readInt32LE(SIZE)) {
      const message = pending.subarray(0, pending.readInt32LE(SIZE))
      pending = pending.subarray(message.length)
      handle(message, message[8]!)
    }
  })
}

/** The operation's name follows the object's name, its category and an empty list of facets. */
function readOperationName(request: Buffer) {
  const after = (at: number) => at + 1 + request[at]!
  const at = after(after(BODY)) + 1
  return request.toString('latin1', at + 1, after(at))
}

const withLengthPrefix = (text: string) => String.fromCharCode(text.length) + text

/** A reply as Mumble 1.5 declares it: the module has its new name, and a client has one more version. */
function asVersion15(reply: Buffer) {
  const text = reply
    .toString('latin1')
    .replaceAll(
      /(.)::Murmur::/gs,
      (_, size) => `${String.fromCharCode(size.charCodeAt(0) + 6)}::MumbleServer::`,
    )
    .replaceAll(withLengthPrefix(RELEASE), `\0\0\0\0\x03\0\x01\0${withLengthPrefix(RELEASE)}`)
  const rewritten = Buffer.from(text, 'latin1')
  rewritten.writeInt32LE(rewritten.length, SIZE)
  rewritten.writeInt32LE(rewritten.length - BODY - 1, BODY + 1)
  return rewritten
}

/** Stands between Muster and a real server's Ice port. It notes each operation, and can lose an answer. */
export async function startRelay(mumblePort: number) {
  const relay = {
    port: 0,
    operations: [] as string[],
    isVersion15: false,
    /** The next call of this operation is carried out, but the connection drops before the reply. */
    loseAnswerTo: undefined as string | undefined,
    /** If true, the relay accepts calls but does not forward them. */
    isSilent: false,
  }
  const server = createServer({ noDelay: true }, (musterSocket) => {
    const mumbleSocket = connect({ host: '127.0.0.1', port: mumblePort, noDelay: true })
    const operationsById = new Map<number, string>()
    for (const socket of [musterSocket, mumbleSocket]) socket.on('error', () => {})
    musterSocket.on('close', () => mumbleSocket.destroy())
    mumbleSocket.on('close', () => musterSocket.destroy())

    onMessages(musterSocket, (message, type) => {
      if (type === REQUEST) {
        operationsById.set(message.readInt32LE(ID), readOperationName(message))
        relay.operations.push(readOperationName(message))
      }
      if (!relay.isSilent) mumbleSocket.write(message)
    })
    onMessages(mumbleSocket, (message, type) => {
      if (type === REPLY && operationsById.get(message.readInt32LE(ID)) === relay.loseAnswerTo) {
        relay.loseAnswerTo = undefined
        musterSocket.destroy()
      } else musterSocket.write(type === REPLY && relay.isVersion15 ? asVersion15(message) : message)
    })
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  return Object.assign(relay, { port: (server.address() as AddressInfo).port })
}
