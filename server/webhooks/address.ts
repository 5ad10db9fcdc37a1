import type { Config } from '../platform/config.ts'

const DISCORD_ORIGIN = 'https://discord.com'
const DISCORD_HOST = /^(?:(?:www|ptb|canary)\.)?discord(?:app)?\.com$/
/** The endings `/slack` and `/github` expect other formats than the one that Muster sends. */
const DISCORD_PATH = /^\/api(?:\/v\d+)?(\/webhooks\/\d+\/[^/]+)(?:\/slack|\/github)?\/?$/

export const isDiscordHost = ({ hostname }: URL): boolean => DISCORD_HOST.test(hostname)

/**
 * Returns the address to post to, if a URL has the path of a Discord webhook. Without a version Discord uses an
 * outdated API, and without `wait` it reports success even for a message that it has not saved.
 */
export function toDiscordAddress({ webhooks }: Config, url: URL): URL | undefined {
  const path = DISCORD_PATH.exec(url.pathname)?.[1]
  if (!path || !/^https?:$/.test(url.protocol)) return undefined
  const usesMainHost = isDiscordHost(url) && webhooks.allowedOrigins.includes(DISCORD_ORIGIN)
  const address = new URL(`/api/v10${path}${url.search}`, usesMainHost ? DISCORD_ORIGIN : url.origin)
  address.searchParams.set('wait', 'true')
  return address
}

/**
 * Returns why Muster will not post to a URL, or undefined if the URL is allowed. The operator lists the allowed
 * origins, so that an admin cannot send requests into the host's own network.
 */
export function findWebhookUrlProblem(config: Config, text: string): string | undefined {
  const { allowedOrigins } = config.webhooks
  const url = URL.parse(text)
  if (!url || url.username || url.password) return 'Expected a URL, without a username or password.'
  if (allowedOrigins.includes((toDiscordAddress(config, url) ?? url).origin)) return undefined
  return `The setting webhooks.allowedOrigins allows only: ${allowedOrigins.join(', ')}.`
}
