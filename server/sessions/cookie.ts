import { parseCookie, stringifySetCookie } from 'cookie'
import type { Config } from '../platform/config.ts'

const isSecure = ({ publicUrl }: Config) => publicUrl?.startsWith('https:') ?? false

// With the prefix, browsers let no other host of the same domain set the cookie.
const nameIn = (config: Config) => (isSecure(config) ? '__Host-muster_session' : 'muster_session')

export const readSessionCookie = (config: Config, header: string | undefined): string | undefined =>
  parseCookie(header ?? '')[nameIn(config)]

/** The Set-Cookie header that keeps a value for some seconds. With 0 it clears the cookie. */
export function sessionCookie(config: Config, value: string, maxAge: number): string {
  const secure = isSecure(config)
  return stringifySetCookie({
    name: nameIn(config),
    value,
    maxAge,
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure,
  })
}
