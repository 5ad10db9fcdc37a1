import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Config } from '../config.ts'
import type { Caller } from '../graphql/context.ts'
import { dropGatewayToken } from './authorization.ts'
import { isForeign } from './origin.ts'
import { clientAddress } from './proxy.ts'

/** Reads what a request says about its caller, for both HTTP and WebSockets. */
export function createCaller(
  config: Config,
  request: IncomingMessage,
): Omit<Caller, 'disconnect' | 'disconnected'> {
  return {
    address: clientAddress(config, request),
    headers: new Headers(Object.entries(request.headers).map(([name, value]) => [name, String(value)])),
    isForeign: isForeign(request.headers, config),
    authorization: dropGatewayToken(request.headers.authorization),
  }
}

export function httpCaller(
  config: Config,
  request: IncomingMessage,
  response: ServerResponse,
  { expectsOtherSites = false } = {},
): Caller {
  const controller = new AbortController()
  response.once('close', () => response.writableFinished || controller.abort())
  const caller = {
    ...createCaller(config, request),
    lastEventId: request.headers['last-event-id']?.toString() || undefined,
    disconnect: () => response.destroy(),
    disconnected: controller.signal,
  }
  if (caller.isForeign && !expectsOtherSites) return caller
  return {
    ...caller,
    isForeign: false,
    setCookie: (header) => response.appendHeader('set-cookie', header),
  }
}
