import { randomUUID } from 'node:crypto'
import type { PluginContext } from '@muster-auth/sdk'
import anyAscii from 'any-ascii'

/** `.invalid` is reserved, so it will never take mail. */
export const DEFAULT_DOMAIN = 'no-email.invalid'

const LONGEST_ADDRESS = 254
const LONGEST_LOCAL_PART = 64
export const LONGEST_DOMAIN = LONGEST_ADDRESS - LONGEST_LOCAL_PART - '@'.length

/** A name in Latin letters, in at most `room` of the characters that every mail program accepts. */
function sanitise(username: string, room: number): string {
  const name = anyAscii(username.normalize('NFKC'))
    .toLowerCase()
    .replaceAll(/[^a-z\d._-]+/g, '_')
    .replaceAll(/\.{2,}/g, '.')
    .replace(/^[._-]+/, '')
    .slice(0, room)
    .replace(/[._-]+$/, '')
  return name || 'user'
}

/** `<sanitised username>-<id>@<domain>`. For somebody who has no id yet, a UUID stands in for it. */
export function makePlaceholderEmail(
  { username, id = randomUUID() }: { readonly username: string; readonly id?: string | undefined },
  domain = DEFAULT_DOMAIN,
): string {
  const suffix = `-${id}`
  return `${sanitise(username, LONGEST_LOCAL_PART - suffix.length)}${suffix}@${domain}`
}

/**
 * Whether an address is a placeholder, whatever its case. Given a plugin's context, it goes by the domain that
 * the server is configured with. Without one, it knows only the default.
 */
export function isPlaceholderEmail(
  email: string | null | undefined,
  context?: Pick<PluginContext, 'users'>,
): boolean {
  if (context?.users) return context.users.isPlaceholderEmail(email)
  return (email ?? '').trim().toLowerCase().endsWith(`@${DEFAULT_DOMAIN}`)
}
