import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { connect } from './client.ts'
import { migrations } from './migrations.ts'
import { settingsSchema, type FogbugzSettings } from './settings.ts'
import { createLogOffJob, createTokenQuery } from './tokens.ts'

export type { FogbugzSettings } from './settings.ts'

/** Logs people in with their FogBugz account. */
export function fogbugz(options: FogbugzSettings): Plugin {
  const settings = parseSettings('fogbugz', settingsSchema, options)
  return definePlugin({
    id: settings.name,
    title: 'FogBugz',
    description: 'Logs people in with their FogBugz account.',
    migrations,
    backends: [createBackend(settings)],
    jobs: [createLogOffJob(settings)],
    health: async () => [
      await healthCheck('server', async (signal) => {
        await connect(settings, signal)
        return 'Its API answers, in a version that Muster speaks.'
      }),
    ],
    queries: settings.enableProfileToken ? [createTokenQuery(settings)] : [],
  })
}
