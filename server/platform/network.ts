import type { Server } from 'node:net'
import ipaddr from 'ipaddr.js'

/** The port on which a TCP server listens. */
export function listeningPort(server: Server): number {
  const address = server.address()
  if (!address || typeof address === 'string') throw new Error('The server is not listening on a port')
  return address.port
}

/** Returns the network under which limits count an address. One IPv6 subscriber has a whole /64 to choose from. */
export function addressToNetwork(address: string): string {
  return ipaddr.IPv6.isValid(address)
    ? ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`).toString()
    : address
}
