import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { connect, logOff } from './client.ts'
import { migrations } from './migrations.ts'
import { settingsSchema, type FogbugzSettings } from './settings.ts'
import { createLogOffJob, createTokenApi, createTokenQuery } from './tokens.ts'

export type { FogbugzSettings } from './settings.ts'
export { fogbugzApi, type FogbugzApi } from './tokens.ts'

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
        // `api.xml` is a static file, which is served even when the API is down.
        await logOff(await connect(settings, signal), 'no-such-token')
        return 'Its API answers, in a version that Muster speaks.'
      }),
    ],
    queries: settings.enableProfileToken ? [createTokenQuery(settings)] : [],
    provides: settings.enableProfileToken ? [createTokenApi(settings)] : [],
  })
}
