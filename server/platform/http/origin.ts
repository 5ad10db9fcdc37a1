import type { IncomingHttpHeaders } from 'node:http'
import type { Config } from '../config.ts'
import type { Caller } from '../graphql/context.ts'
import { parseBearerToken } from './authorization.ts'

/** Whether the operator has named this origin as one whose pages may act with a user's cookie. */
export const isAllowedOrigin = ({ allowedOrigins, frontend }: Config, origin: string): boolean =>
  allowedOrigins.includes(origin) || (frontend.url !== undefined && new URL(frontend.url).origin === origin)

/**
 * Whether a browser made this request for a page of another site. Such a request would carry the session cookie
 * without the user's consent, or could log the user in as somebody else.
 */
export function isForeign(
  { origin, host, 'sec-fetch-site': fetchSite }: IncomingHttpHeaders,
  config: Config,
): boolean {
  if (origin === undefined) return fetchSite === 'cross-site' || fetchSite === 'same-site'
  if (fetchSite === 'same-origin' || isAllowedOrigin(config, origin)) return false
  if (config.publicUrl) return origin !== new URL(config.publicUrl).origin
  return URL.parse(origin)?.host !== host
}

/**
 * Whether to refuse a caller with `FOREIGN_ORIGIN`. An API token is the only credential that a browser never adds by
 * itself.
 */
export const isForeignWithoutToken = (caller: Caller): boolean =>
  caller.isForeign && parseBearerToken(caller.authorization) === undefined

export const FOREIGN_ORIGIN = {
  message: 'Requests from pages of other origins need an API token, or their origin in `allowedOrigins`.',
  extensions: { code: 'foreign_origin' },
}
