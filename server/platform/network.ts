import type { Server } from 'node:net'

/** The port on which a TCP server listens. */
export function portOf(server: Server): number {
  const address = server.address()
  if (!address || typeof address === 'string') throw new Error('The server is not listening on a port')
  return address.port
}
