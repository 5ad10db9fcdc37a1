// What a reverse proxy says about a request, and whether to believe it.
import { randomUUID } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { isIP } from 'node:net'
import ipaddr from 'ipaddr.js'
import type { Config } from '../config.ts'

export const REQUEST_ID_HEADER = 'x-request-id'

const PROXY_HEADERS = ['x-forwarded-for', 'x-forwarded-host', 'x-forwarded-proto', REQUEST_ID_HEADER]

/** Parses an address and ignores the port, which some proxies add. */
function parseAddress(text = '') {
  const bare = text.trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2')
  return isIP(bare) && ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined
}

const isTrusted = ({ trustProxy }: Config, address: ipaddr.IPv4 | ipaddr.IPv6 | undefined) =>
  trustProxy.some(([base, bits]) => base.kind() === address?.kind() && address.match(base, bits))

/** In a chain of proxies, the first value comes from the proxy that the browser connected to. */
const firstValue = (header: string | string[] | undefined) => header?.toString().split(',', 1)[0]?.trim()

/**
 * Removes the proxy headers unless a trusted proxy sent them, so that all later code, including plugins, can trust
 * the headers that remain. It also applies the forwarded host, and returns the request's id.
 */
export function sanitizeProxyHeaders(config: Config, { headers, socket }: IncomingMessage): string {
  const sent = PROXY_HEADERS.filter((name) => name in headers)
  if (sent.length > 0 && !isTrusted(config, parseAddress(socket.remoteAddress))) {
    for (const name of sent) delete headers[name]
  }
  const host = firstValue(headers['x-forwarded-host'])
  if (host) headers.host = host
  const given = firstValue(headers[REQUEST_ID_HEADER])
  return (headers[REQUEST_ID_HEADER] = given && /^[\w.:=@/+-]{1,128}$/.test(given) ? given : randomUUID())
}

/** Whether the browser uses HTTPS, according to `publicUrl` or else to a trusted proxy. */
export const isHttps = ({ publicUrl }: Config, headers: Headers): boolean =>
  publicUrl?.startsWith('https:') ??
  firstValue(headers.get('x-forwarded-proto') ?? '')?.toLowerCase() === 'https'

/** Reads `X-Forwarded-For` from right to left, and stops at the first address that is not a trusted proxy. */
export function clientAddress(config: Config, { socket, headers }: IncomingMessage): string {
  if (!headers['x-forwarded-for'] && socket.remoteFamily === 'IPv4') return socket.remoteAddress ?? ''
  let address = parseAddress(socket.remoteAddress)
  for (const entry of headers['x-forwarded-for']?.toString().split(',').toReversed() ?? []) {
    const previous = isTrusted(config, address) && parseAddress(entry)
    if (!previous) break
    address = previous
  }
  return address?.toString() ?? ''
}
