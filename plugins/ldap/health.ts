import { healthCheck, type HealthCheck } from '@muster-auth/sdk'
import type { LdapClient } from './client.ts'
import type { DenyGroups } from './deny-groups.ts'
import type { Settings } from './settings.ts'

/** Checks for each server that it answers, and that it shows the search bases and the deny groups. */
export async function checkHealth(
  settings: Settings,
  client: LdapClient,
  denyGroups: DenyGroups,
): Promise<HealthCheck[]> {
  const { userSearch = [], groupSearch = [], bindAsAuthenticatingUser } = settings
  // If users search as themselves, the search bases may be hidden from `bindDn`.
  const bases = bindAsAuthenticatingUser ? [] : [...userSearch, ...groupSearch].map(({ base }) => base)

  const checkServer = (uri: string) =>
    healthCheck(uri, async (signal) => {
      const { search } = client.createSession(uri, signal)
      for (const base of new Set(['', ...bases]))
        await search({ base, scope: 'base', filter: '(objectClass=*)', attributes: ['1.1'] })
      await denyGroups.probe(search)
      return 'It answers.'
    })

  return Promise.all((await client.listServerUris(null)).map(checkServer))
}
