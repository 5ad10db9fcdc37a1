import { randomUUID } from 'node:crypto'
import { createRequire } from 'node:module'
import type { PluginContext } from '@muster-auth/sdk'
import type anyAscii from 'any-ascii'

/** `.invalid` is reserved, so it will never receive mail. */
export const DEFAULT_DOMAIN = 'no-email.invalid'

const MAX_ADDRESS_LENGTH = 254
const MAX_LOCAL_PART_LENGTH = 64
export const MAX_DOMAIN_LENGTH = MAX_ADDRESS_LENGTH - MAX_LOCAL_PART_LENGTH - '@'.length

/** The tables are large, so they load on first use. That takes `require`, because the callers are synchronous. */
function transliterate(text: string): string {
  const library: { default: typeof anyAscii } = createRequire(import.meta.url)('any-ascii')
  return library.default(text)
}

/** Converts a username to at most `maxLength` ASCII characters that every mail program accepts. */
function sanitizeUsername(username: string, maxLength: number): string {
  const name = username
    .normalize('NFKC')
    .replaceAll(/\P{ASCII}+/gu, transliterate)
    .toLowerCase()
    .replaceAll(/[^a-z\d._-]+/g, '_')
    .replaceAll(/\.{2,}/g, '.')
    .replace(/^[._-]+/, '')
    .slice(0, maxLength)
    .replace(/[._-]+$/, '')
  return name || 'user'
}

/** Returns `<sanitized username>-<id>@<domain>`. A user who has no id yet gets a random UUID in its place. */
export function makePlaceholderEmail(
  { username, id = randomUUID() }: { readonly username: string; readonly id?: string | undefined },
  domain = DEFAULT_DOMAIN,
): string {
  const suffix = `-${id}`
  return `${sanitizeUsername(username, MAX_LOCAL_PART_LENGTH - suffix.length)}${suffix}@${domain}`
}

/**
 * Whether an address is a placeholder, ignoring case. With a plugin's context, it uses the domain that the
 * server is configured with. Without a context, it knows only the default domain.
 */
export function isPlaceholderEmail(
  email: string | null | undefined,
  context?: Pick<PluginContext, 'users'>,
): boolean {
  if (context?.users) return context.users.isPlaceholderEmail(email)
  return (email ?? '').trim().toLowerCase().endsWith(`@${DEFAULT_DOMAIN}`)
}
