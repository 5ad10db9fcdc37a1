import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBotFactory } from './bot.ts'
import { checkHealth } from './health.ts'
import { migrations } from './migrations.ts'
import { createService } from './service.ts'
import { settingsSchema, type DiscordSettings } from './settings.ts'

export type { DiscordSettings } from './settings.ts'

/** Keeps the members, roles and nicknames of one Discord server in step, through a bot. */
export function discord(options: DiscordSettings): Plugin {
  const settings = parseSettings('discord', settingsSchema, options)
  const createBot = createBotFactory(settings)
  return definePlugin({
    id: 'discord',
    title: 'Discord',
    description: 'Keeps roles and nicknames in a Discord server in step.',
    migrations,
    services: [createService(settings, createBot)],
    health: (context) => checkHealth(createBot, context),
  })
}
