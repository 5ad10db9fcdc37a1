import { parseCookie, stringifySetCookie } from 'cookie'
import type { Config } from '../config.ts'
import { refuse } from '../errors.ts'
import type { Caller } from '../graphql/context.ts'
import { SECOND } from '../time.ts'
import { isHttps } from './proxy.ts'

type Browser = Pick<Caller, 'headers'>

// With the `__Host-` prefix, browsers let no other host of the same domain set the cookie.
const fullName = (config: Config, { headers }: Browser, name: string) =>
  `${isHttps(config, headers) ? '__Host-' : ''}muster_${name}`

export const readCookie = (config: Config, browser: Browser, name: string): string | undefined =>
  parseCookie(browser.headers.get('cookie') ?? '')[fullName(config, browser, name)]

/** Builds the Set-Cookie header for a cookie that expires and that scripts cannot read. */
export function cookieHeader(
  config: Config,
  browser: Browser,
  name: string,
  value: string,
  lifetimeMs: number,
): string {
  return stringifySetCookie({
    name: fullName(config, browser, name),
    value,
    maxAge: Math.ceil(lifetimeMs / SECOND),
    path: '/',
    httpOnly: true,
    sameSite: config.sessions.sameSite,
    secure: isHttps(config, browser.headers),
  })
}

export const clearCookieHeader = (config: Config, browser: Browser, name: string): string =>
  cookieHeader(config, browser, name, '', 0)

/** Returns the function that sets a cookie, and refuses a caller who cannot be given a cookie. */
export const requireCookieSetter = ({ setCookie }: Caller): ((header: string) => void) =>
  setCookie ?? refuse('http_required', 'This sets a cookie, so it needs HTTP and an allowed origin.')
