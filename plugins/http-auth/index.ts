import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { probeUrl } from './client.ts'
import { settingsSchema, type HttpAuthSettings } from './settings.ts'

export type { HttpAuthSettings } from './settings.ts'

/** Logs in the people whose Basic credentials a URL accepts. */
export function httpAuth(options: HttpAuthSettings): Plugin {
  const settings = parseSettings('http-auth', settingsSchema, options)
  const { name, url, ca } = settings
  return definePlugin({
    id: name,
    title: 'HTTP login',
    description: 'Logs people in by passing their credentials to a URL.',
    backends: [createBackend(settings)],
    health: async () => [await healthCheck('url', (signal) => probeUrl({ url, ca }, signal))],
  })
}
