import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { checkHealth } from './health.ts'
import { loadIce } from './ice/library.ts'
import { checkAuthenticator } from './imported-passwords.ts'
import { migrations } from './migrations.ts'
import { createProtectionJob } from './passwords.ts'
import { createService } from './service.ts'
import { settingsSchema, type MumbleSettings } from './settings.ts'

export type { MumbleSettings } from './settings.ts'

/** Keeps registrations and groups on a Mumble server in step, over its Ice interface. */
export function mumble(options: MumbleSettings = {}): Plugin {
  const settings = parseSettings('mumble', settingsSchema, options)
  const ice = loadIce()
  return definePlugin({
    id: 'mumble',
    title: 'Mumble',
    description: 'Keeps accounts and groups on a Mumble server in step.',
    migrations,
    services: [createService(ice, settings)],
    jobs: [createProtectionJob(ice, settings)],
    health: async (context) => [await checkHealth(ice, settings), ...(await checkAuthenticator(context))],
  })
}
