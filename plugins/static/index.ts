import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { checkHashStrength } from './hashes.ts'
import { settingsSchema, type StaticLoginSettings } from './settings.ts'

export type { StaticLoginSettings } from './settings.ts'

/** Adds one login that is stored in the settings, for when every other backend is down. */
export function staticLogin(options: StaticLoginSettings): Plugin {
  const settings = parseSettings('static', settingsSchema, options)
  return definePlugin({
    id: settings.name,
    title: 'Static login',
    description: 'One login from the settings, for when all else is down.',
    backends: [createBackend(settings)],
    health: () => checkHashStrength(settings.passwordHash),
  })
}
