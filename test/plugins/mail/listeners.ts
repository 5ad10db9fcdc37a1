import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer, text } from 'node:stream/consumers'
import PostalMime from 'postal-mime'
import { SMTPServer } from 'smtp-server'
import { onTestFinished, vi } from 'vitest'

export const reply = (responseCode: number, message: string) =>
  Object.assign(new Error(message), { responseCode })

async function waitForCount<Item>(items: Item[], count: number) {
  await vi.waitUntil(() => items.length >= count, { timeout: 30_000, interval: 10 })
  return items
}

/** A real SMTP server on loopback. `refuse` may answer a message with an error. */
export async function startSmtpListener({ refuse, ...options }: any = {}) {
  const messages: any[] = []
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 1,
    ...options,
    onData(stream, { envelope, user, secure, hostNameAppearsAs: clientName }, done) {
      const receive = async () => {
        const parsed = await PostalMime.parse(await buffer(stream))
        const refusal = refuse?.(parsed)
        const recipients = envelope.rcptTo.map(({ address }) => address)
        if (!refusal) messages.push({ ...parsed, recipients, user, secure, clientName })
        done(refusal)
      }
      void receive()
    },
  })
  server.on('error', () => undefined)
  const socket = server.listen(0, '127.0.0.1')
  const chunks: Buffer[] = []
  socket.on('connection', (client) => {
    // A listener of its own would start the flow before the server reads.
    const push = client.push.bind(client)
    client.push = (chunk) => (chunk && chunks.push(chunk), push(chunk))
  })
  await once(socket, 'listening')
  onTestFinished(() => new Promise<void>((resolve) => server.close(() => resolve())))
  const { port } = socket.address() as AddressInfo
  return {
    messages,
    /** All that clients have sent without encryption, as it was on the wire. */
    received: () => Buffer.concat(chunks).toString(),
    take: (count: number) => waitForCount(messages, count),
    smtp: { host: '127.0.0.1', port, security: 'none' as const, from: 'Auth <auth@example.org>' },
  }
}

/** A real HTTP server on loopback. `answer` gets each response, and the number of its request from 1. */
export async function startHttpListener(
  answer: (response: any, count: number) => void = (response) => response.end(),
) {
  const requests: any[] = []
  const server = createServer((request, response) => {
    const { method, url, headers } = request
    void text(request).then((body) => answer(response, requests.push({ method, url, headers, body })))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    server.close().closeAllConnections()
  })
  const { port } = server.address() as AddressInfo
  return {
    requests,
    take: (count: number) => waitForCount(requests, count),
    url: `http://127.0.0.1:${port}/send`,
  }
}
