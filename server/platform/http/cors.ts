import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Config } from '../config.ts'
import { isAllowedOrigin } from './origin.ts'

const PREFLIGHT_SECONDS = '600'

/** Lets pages of the allowed origins read the response. Returns true if it has answered a preflight request. */
export function handleCors(
  config: Config,
  { method, headers }: IncomingMessage,
  response: ServerResponse,
  methods: readonly string[] = ['GET', 'POST'],
): boolean {
  const { origin = '', 'access-control-request-headers': requestedHeaders = '' } = headers
  const isAllowed = isAllowedOrigin(config, origin)
  response.setHeader('vary', 'origin')
  if (isAllowed) {
    response.setHeader('access-control-allow-origin', origin)
    response.setHeader('access-control-allow-credentials', 'true')
  }
  if (method !== 'OPTIONS') return false

  const preflightHeaders = {
    'access-control-allow-methods': methods.join(', '),
    'access-control-allow-headers': requestedHeaders,
    'access-control-max-age': PREFLIGHT_SECONDS,
  }
  response.writeHead(204, isAllowed ? preflightHeaders : {}).end()
  return true
}
