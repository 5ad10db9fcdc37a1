import { parseCookie, stringifySetCookie } from 'cookie'
import type { Config } from '../config.ts'
import { refuse } from '../errors.ts'
import type { Caller } from '../graphql/context.ts'
import { SECOND } from '../time.ts'

const isSecure = ({ publicUrl }: Config) => publicUrl?.startsWith('https:') ?? false

// With the prefix, browsers let no other host of the same domain set the cookie.
const fullName = (config: Config, name: string) => `${isSecure(config) ? '__Host-' : ''}muster_${name}`

export const readCookie = (
  config: Config,
  { headers }: Pick<Caller, 'headers'>,
  name: string,
): string | undefined => parseCookie(headers.get('cookie') ?? '')[fullName(config, name)]

/** The Set-Cookie header that keeps a value for a while, out of the reach of scripts. */
export function cookieHeader(config: Config, name: string, value: string, lifetimeMs: number): string {
  return stringifySetCookie({
    name: fullName(config, name),
    value,
    maxAge: Math.ceil(lifetimeMs / SECOND),
    path: '/',
    httpOnly: true,
    sameSite: config.sessions.sameSite,
    secure: isSecure(config),
  })
}

export const clearingHeader = (config: Config, name: string): string => cookieHeader(config, name, '', 0)

/** Refuses a caller who cannot be given a cookie. */
export const cookieSetter = ({ setCookie }: Caller): ((header: string) => void) =>
  setCookie ?? refuse('http_required', 'This sets a cookie, so it needs HTTP and an allowed origin.')
