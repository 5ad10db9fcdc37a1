import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'

/** Finds ports on loopback that are free right now, for programs that cannot choose their own. */
export async function findFreePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'))
  await Promise.all(servers.map((server) => once(server, 'listening')))
  const ports = servers.map((server) => (server.address() as AddressInfo).port)
  await Promise.all(servers.map((server) => once(server.close(), 'close')))
  return ports
}
