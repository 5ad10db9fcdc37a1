import type { IncomingHttpHeaders } from 'node:http'
import type { Config } from '../config.ts'

/**
 * Whether a browser made this request for a page of another site. Such a request would carry the session
 * cookie without its owner's say, or could log them in as somebody else.
 */
export function isForeign(
  { origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders,
  config: Config,
): boolean {
  if (origin === undefined) return site === 'cross-site' || site === 'same-site'
  if (site === 'same-origin') return false
  if (config.publicUrl) return origin !== new URL(config.publicUrl).origin
  return URL.parse(origin)?.host !== host
}

export const FOREIGN_ORIGIN = {
  message: 'Requests from pages of other origins need an API token.',
  extensions: { code: 'foreign_origin' },
}
