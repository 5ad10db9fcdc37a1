import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { checkHealth } from './health.ts'
import { migrations } from './migrations.ts'
import { createRefreshJob, createRefreshMutation } from './refresh.ts'
import { createSearchQuery } from './search.ts'
import { settingsSchema, type EveSettings } from './settings.ts'

export type { EveSettings } from './settings.ts'

/**
 * Logs people in with their EVE characters, and keeps every character's affiliation current. Off by default.
 */
export function eve(options: EveSettings): Plugin {
  const settings = parseSettings('eve', settingsSchema, options)
  const refreshJob = createRefreshJob(settings)
  return definePlugin({
    id: 'eve',
    title: 'EVE Online',
    description: 'Logs people in with EVE Online, and keeps their characters’ affiliations current.',
    migrations,
    backends: [createBackend(settings)],
    jobs: [refreshJob],
    queries: [createSearchQuery(settings)],
    mutations: [createRefreshMutation(refreshJob)],
    health: (context) => checkHealth(settings, context),
  })
}
