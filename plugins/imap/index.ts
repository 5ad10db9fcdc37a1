import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createBackend } from './backend.ts'
import { probeServer } from './client.ts'
import { settingsSchema, type ImapSettings } from './settings.ts'

export type { ImapSettings } from './settings.ts'

/** Logs people in with the password of their mailbox. */
export function imap(options: ImapSettings): Plugin {
  const settings = parseSettings('imap', settingsSchema, options)
  return definePlugin({
    id: settings.name,
    title: 'IMAP',
    description: 'Logs people in with their mailbox.',
    backends: [createBackend(settings)],
    health: async () => [await healthCheck('server', (signal) => probeServer(settings, signal))],
  })
}
