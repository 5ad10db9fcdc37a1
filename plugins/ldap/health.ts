import { healthCheck, type HealthCheck } from '@muster-auth/sdk'
import type { LdapClient } from './client.ts'
import { describeMissingGroups, isGroupShown, listConditionDns } from './condition-groups.ts'
import type { Settings } from './settings.ts'

/** What the latest login found. With `bindAsAuthenticatingUser`, only a login can tell which groups users see. */
export interface LastLogin {
  missingGroupDns: readonly string[]
}

/** Checks for each server that it answers, and that it shows the search bases and the groups of the conditions. */
export async function checkHealth(
  settings: Settings,
  client: LdapClient,
  lastLogin: LastLogin,
): Promise<HealthCheck[]> {
  const { userSearch = [], groupSearch = [], bindAsAuthenticatingUser } = settings
  // If users search as themselves, the search bases may be hidden from `bindDn`.
  const bases = bindAsAuthenticatingUser ? [] : [...userSearch, ...groupSearch].map(({ base }) => base)

  const checkServer = (uri: string) =>
    healthCheck(uri, async (signal) => {
      const { search } = client.createSession(uri, signal)
      for (const base of new Set(['', ...bases]))
        await search({ base, scope: 'base', filter: '(objectClass=*)', attributes: ['1.1'] })
      const missingDns = bindAsAuthenticatingUser ? [...lastLogin.missingGroupDns] : []
      for (const dn of bindAsAuthenticatingUser ? [] : listConditionDns(settings))
        if (!(await isGroupShown(search, settings, dn))) missingDns.push(dn)
      if (missingDns.length > 0) throw new Error(describeMissingGroups(settings, missingDns))
      return 'It answers.'
    })

  return Promise.all((await client.listServerUris(null)).map(checkServer))
}
