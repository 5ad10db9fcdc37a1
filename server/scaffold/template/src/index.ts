import { definePlugin, parseSettings, z, type Plugin } from '@muster-auth/sdk'
import { guestBackend } from './backend.ts'
import { enoughCharacters } from './filter.ts'
import { statusEntry, statusRoute } from './route.ts'
import { membersTable, service } from './service.ts'

const settingsSchema = z.strictObject({
  /**
   * The guests who may log in. Each key is a lower-case name, and its value is a hash from
   * `muster hash-password`.
   */
  guests: z.record(z.string().lowercase(), z.string().trim().startsWith('$argon2id$')).default({}),
})

/** The settings as an operator writes them. */
export type Settings = z.input<typeof settingsSchema>

/** Creates the plugin. List the result under `plugins` in the server's configuration. */
export default function createPlugin(settings: Settings = {}): Plugin {
  const { guests } = parseSettings('my-plugin', settingsSchema, settings)
  return definePlugin({
    // Stored data refers to the id: once the plugin is in use, never change it.
    id: 'my-plugin',
    title: 'My plugin',
    migrations: [membersTable],
    filters: [enoughCharacters],
    services: [service],
    backends: [guestBackend(guests)],
    routes: [statusRoute],
    menuEntries: [statusEntry],
  })
}
