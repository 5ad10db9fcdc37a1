import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { probeProgram } from './health.ts'
import { settingsSchema, type CommandSettings } from './settings.ts'

export type { CommandSettings } from './settings.ts'

/** Passes the credentials to a program, and logs the user in if the program exits with 0. */
export function command(options: CommandSettings): Plugin {
  const settings = parseSettings('command', settingsSchema, options)
  return definePlugin({
    id: settings.name,
    title: 'Command login',
    description: 'Logs people in by running a program.',
    backends: [createBackend(settings)],
    health: async () => [await healthCheck('program', () => probeProgram(settings))],
  })
}
