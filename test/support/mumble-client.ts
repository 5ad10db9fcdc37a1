// Just enough of a Mumble client to log in and stay: Protocol Buffers over TLS, each with a type and a length.
import { connect } from 'node:tls'
import { onTestFinished } from 'vitest'

const [VERSION, AUTHENTICATE, PING, REJECT, SERVER_SYNC, USER_REMOVE] = [0, 2, 3, 4, 5, 8]

export const RELEASE = 'a client for tests'

const varint = (value: number): number[] =>
  value < 128 ? [value] : [(value & 127) | 128, ...varint(value >> 7)]

function encode(type: number, fields: Record<number, number | string>) {
  const body = Object.entries(fields).flatMap(([field, value]) =>
    typeof value === 'number'
      ? [Number(field) << 3, ...varint(value)]
      : [(Number(field) << 3) | 2, ...varint(Buffer.byteLength(value)), ...Buffer.from(value)],
  )
  const message = Buffer.from([0, type, 0, 0, 0, 0, ...body])
  message.writeUInt32BE(body.length, 2)
  return message
}

function decode(body: Buffer) {
  const fields: Record<number, any> = {}
  let at = 0
  const next = (): number => (body[at]! < 128 ? body[at++]! : (body[at++]! & 127) + 128 * next())
  while (at < body.length) {
    const [key, value] = [next(), next()]
    fields[key >> 3] = (key & 7) === 2 ? body.toString('utf8', at, (at += value)) : value
  }
  return fields
}

/** Resolves once the server has let the client in, with a session, or has refused it, with a reason. */
export function logIn(port: number, name: string, password: string, certificate = {}) {
  // The server has made its own certificate.
  const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false, ...certificate })
  const client = {
    session: 0,
    refusal: undefined as string | undefined,
    kickedFor: undefined,
    isConnected: true,
  }
  const answered = Promise.withResolvers<typeof client>()
  const pings = setInterval(() => socket.write(encode(PING, {})), 5000)
  onTestFinished(() => void socket.destroy())

  let pending = Buffer.alloc(0)
  socket.on('data', (data: Buffer) => {
    pending = Buffer.concat([pending, data])
    while (pending.length >= 6 && pending.length >= 6 + pending.readUInt32BE(2)) {
      const [type, end] = [pending.readUInt16BE(0), 6 + pending.readUInt32BE(2)]
      const fields = [REJECT, SERVER_SYNC, USER_REMOVE].includes(type) ? decode(pending.subarray(6, end)) : {}
      pending = pending.subarray(end)
      if (type === REJECT) answered.resolve(Object.assign(client, { refusal: fields[2] }))
      if (type === SERVER_SYNC) answered.resolve(Object.assign(client, { session: fields[1] }))
      if (type === USER_REMOVE && fields[1] === client.session) client.kickedFor = fields[3]
    }
  })
  socket.on('error', answered.reject)
  socket.on('close', () => {
    clearInterval(pings)
    client.isConnected = false
    answered.reject(new Error('Mumble closed the connection without an answer'))
  })
  socket.write(encode(VERSION, { 1: 0x01_03_00, 2: RELEASE }))
  socket.write(encode(AUTHENTICATE, { 1: name, 2: password, 5: 1 }))
  return answered.promise
}
