import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'

// Offsets in an Ice message: its type, its size, a request's or reply's id, and what follows that.
const [TYPE, SIZE, ID, BODY] = [8, 10, 14, 18]
const [REQUEST, REPLY] = [0, 2]
/** Parameters and results begin with their size and the version of their encoding. */
const ENCAPSULATION_HEADER = 6

export interface Reply {
  readonly isException?: boolean
  readonly result: Buffer
}

export interface Call {
  readonly operation: string
  readonly parameters: Buffer
  /** Passes the call to the real server, with these parameters or its own. */
  readonly forward: (parameters?: Buffer) => Promise<Reply>
}

/** Answers a call. If it returns nothing, the connection drops. */
export type CallHandler = (call: Call) => Promise<Reply | undefined>

function onMessages(socket: Socket, handle: (message: Buffer) => void) {
  let pending = Buffer.alloc(0)
  socket.on('data', (data: Buffer) => {
    pending = Buffer.concat([pending, data])
    while (pending.length >= ID && pending.length >= pending.readInt32LE(SIZE)) {
      const message = pending.subarray(0, pending.readInt32LE(SIZE))
      pending = pending.subarray(message.length)
      handle(message)
    }
  })
}

/** A request has the object's name and category, no facets, the operation, its mode and the context. */
function parseRequest(request: Buffer) {
  const after = (at: number) => at + 1 + request[at]!
  const nameAt = after(after(BODY)) + 1
  const contextAt = after(nameAt) + 1
  let end = contextAt + 1
  for (let pair = 0; pair < request[contextAt]!; pair++) end = after(after(end))
  return {
    head: request.subarray(0, end),
    operation: request.toString('latin1', nameAt + 1, after(nameAt)),
    parameters: request.subarray(end + ENCAPSULATION_HEADER),
  }
}

function buildMessage(head: Buffer, content: Buffer) {
  const message = Buffer.concat([head, Buffer.from([0, 0, 0, 0, 1, 1]), content])
  message.writeInt32LE(message.length, SIZE)
  message.writeInt32LE(message.length - head.length, head.length)
  return message
}

function buildReply(request: Buffer, { isException, result }: Reply) {
  const head = Buffer.from([...request.subarray(0, BODY), isException ? 1 : 0])
  head[TYPE] = REPLY
  return buildMessage(head, result)
}

/** Stands between Muster and a real server's Ice port. It notes each operation, and can change or lose it. */
export async function startRelay(mumblePort: number) {
  const relay = {
    port: 0,
    operations: [] as string[],
    handle: ((call) => call.forward()) as CallHandler,
    /** The connection drops before the next call of this operation is carried out. */
    loseCallTo: undefined as string | undefined,
    /** The next call of this operation is carried out, but the connection drops before the reply. */
    loseAnswerTo: undefined as string | undefined,
    /** If true, the relay accepts calls but does not forward them. */
    isSilent: false,
  }
  const isLost = (setting: 'loseCallTo' | 'loseAnswerTo', operation: string) =>
    relay[setting] === operation && !(relay[setting] = undefined)

  const server = createServer({ noDelay: true }, (musterSocket) => {
    const mumbleSocket = connect({ host: '127.0.0.1', port: mumblePort, noDelay: true })
    const waiting = new Map<number, (reply: Reply) => void>()
    for (const socket of [musterSocket, mumbleSocket]) socket.on('error', () => {})
    musterSocket.on('close', () => mumbleSocket.destroy())
    mumbleSocket.on('close', () => musterSocket.destroy())

    async function answer(request: Buffer) {
      const { head, operation, parameters } = parseRequest(request)
      relay.operations.push(operation)
      if (relay.isSilent) return
      const forward = (changed = parameters) =>
        new Promise<Reply>((resolve) => {
          waiting.set(request.readInt32LE(ID), resolve)
          mumbleSocket.write(buildMessage(head, changed))
        })
      const reply =
        !isLost('loseCallTo', operation) && (await relay.handle({ operation, parameters, forward }))
      if (!reply || isLost('loseAnswerTo', operation)) musterSocket.destroy()
      else musterSocket.write(buildReply(request, reply))
    }

    onMessages(musterSocket, (message) => {
      if (message[TYPE] === REQUEST) void answer(message)
      else if (!relay.isSilent) mumbleSocket.write(message)
    })
    onMessages(mumbleSocket, (message) => {
      // A higher status is a fault of Ice itself, such as an unknown operation, and has another form.
      if (message[TYPE] !== REPLY || message[BODY]! > 1) return void musterSocket.write(message)
      const result = message.subarray(BODY + 1 + ENCAPSULATION_HEADER)
      waiting.get(message.readInt32LE(ID))!({ isException: message[BODY] === 1, result })
    })
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  return Object.assign(relay, { port: (server.address() as AddressInfo).port })
}
