import { definePlugin, parseSettings, type Hooks, type Plugin } from '@muster-auth/sdk'
import { omit } from 'es-toolkit'
import { createBackend } from './backend.ts'
import { createClient } from './client.ts'
import { createFilters } from './filters.ts'
import { checkHealth, type LastLogin } from './health.ts'
import { settingsSchema, type LdapSettings, type Settings } from './settings.ts'
import { translations } from './translations.ts'

export type { GroupQuery } from './group-query.ts'
export { ldapRecordOf, type LdapRecord } from './record.ts'
export type { LdapFailure, LdapSettings } from './settings.ts'

/**
 * The server applies an identity's flags at each login. Without `alwaysUpdateUser`, only new users get them.
 */
const createKeepFlagsHook = ({ name }: Settings): Hooks => ({
  populate_user: ({ backendId, identity, user }) =>
    backendId === name && user ? omit(identity, ['isStaff', 'isSuperuser']) : undefined,
})

/** Logs people in with their account in an LDAP directory, and mirrors its groups. */
export function ldap(options: LdapSettings): Plugin {
  const settings = parseSettings('ldap', settingsSchema, options)
  const lastLogin: LastLogin = { missingGroupDns: [] }
  const client = createClient(settings)
  return definePlugin({
    id: settings.name,
    title: 'LDAP',
    description: 'Logs people in with a directory, and mirrors its groups.',
    backends: [createBackend(settings, client, lastLogin)],
    filters: createFilters(settings),
    translations,
    hooks: settings.alwaysUpdateUser ? {} : createKeepFlagsHook(settings),
    health: () => checkHealth(settings, client, lastLogin),
    stop: () => client.drain(),
  })
}
