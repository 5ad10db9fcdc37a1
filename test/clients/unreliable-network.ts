import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'

/** Passes connections on to a server on loopback, and records what passes. A test can cut them. */
export async function startUnreliableNetwork(serverUrl: string) {
  const sockets = new Set<Socket>()
  let isDown = false
  const traffic = { sent: '', received: '' }
  const proxy = createServer((client) => {
    if (isDown) return void client.destroy()
    const server = connect(Number(new URL(serverUrl).port), '127.0.0.1')
    for (const [from, to, direction] of [
      [client, server, 'sent'],
      [server, client, 'received'],
    ] as const) {
      sockets.add(from)
      from.on('data', (chunk) => (traffic[direction] += chunk.toString()))
      from.on('error', () => {})
      from.on('close', () => (sockets.delete(from), to.destroy()))
      from.pipe(to)
    }
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  const cut = () => sockets.forEach((socket) => socket.destroy())
  onTestFinished(() => (proxy.close(), cut()))

  return {
    url: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    /** Returns what has passed since the last call. */
    drain() {
      const passed = { ...traffic }
      Object.assign(traffic, { sent: '', received: '' })
      return passed
    },
    /** Cuts all connections, and accepts no new one until `work` is done. */
    async whileDown(work: () => Promise<unknown>) {
      isDown = true
      cut()
      await work()
      isDown = false
    },
  }
}
