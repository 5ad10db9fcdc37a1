import type { PluginContext, ServiceContext } from '@muster-auth/sdk'
import { createClient, type DiscordClient } from './client.ts'
import { fetchGuild, type Guild } from './guild.ts'
import { createRequestQueue } from './request-queue.ts'
import type { Settings } from './settings.ts'

/** This is half of a hook's default timeout, and longer than Discord's usual rate limits last. */
const DEFAULT_MAX_WAIT_MS = 15_000
/** The guild is cached briefly, so that a burst of updates fetches it only once. */
const GUILD_CACHE_MS = 10_000

/** Everything that one call of a hook needs to act on the guild. */
export interface Bot<Context extends PluginContext = ServiceContext> {
  readonly settings: Settings
  readonly context: Context
  readonly client: DiscordClient
  readonly guildPath: string
  /** Returns the guild from the cache, or fetches it if the cache has expired. */
  getCachedGuild(): Promise<Guild>
  /** Fetches the guild and updates the cache. */
  refreshGuild(): Promise<Guild>
}

export type BotFactory = <Context extends PluginContext>(context: Context, maxWaitMs?: number) => Bot<Context>

/** All bots from one factory share the request queue and the cached guild. */
export function createBotFactory(settings: Settings): BotFactory {
  const queue = createRequestQueue(settings)
  let cache: { readonly guild: Guild; readonly expiresAt: number } | undefined

  return (context, maxWaitMs = DEFAULT_MAX_WAIT_MS) => {
    const client = createClient(queue, context, maxWaitMs)
    const now = () => context.now().getTime()
    async function refreshGuild() {
      const guild = await fetchGuild(client, settings.guildId, cache?.guild.bot.user.id)
      cache = { guild, expiresAt: now() + GUILD_CACHE_MS }
      return guild
    }
    const getCachedGuild = async () => (cache && cache.expiresAt > now() ? cache.guild : refreshGuild())
    return {
      settings,
      context,
      client,
      guildPath: `/guilds/${settings.guildId}`,
      getCachedGuild,
      refreshGuild,
    }
  }
}
