// A deny group is a group whose members may not log in: one in `denyGroup`, or one that `requireGroup` negates.
// A deny group that is missing from the directory would keep nobody out, so it is treated as an outage.
import { NoSuchObjectError } from 'ldapts'
import { dnKey } from './dn.ts'
import { listGroupDns, listNegatedGroupDns } from './group-query.ts'
import type { Search } from './server.ts'
import type { Settings } from './settings.ts'

export interface DenyGroups {
  /** Throws if a deny group is among the groups that a login could not find. */
  assertNoneMissing(missingDns: readonly string[]): void
  /** Throws if a deny group is missing from the directory now. The health check calls this. */
  probe(search: Search): Promise<void>
}

const missingGroupError = (dn: string) =>
  new Error(
    `Nobody can log in: the members of "${dn}" are barred, but the directory does not show that group.`,
  )

export function createDenyGroups({
  denyGroup = [],
  requireGroup = [],
  bindAsAuthenticatingUser,
}: Settings): DenyGroups {
  const dns = [...listGroupDns(denyGroup), ...listNegatedGroupDns(requireGroup)]
  let missingAtLastLogin: string | undefined

  return {
    assertNoneMissing(missingDns) {
      missingAtLastLogin = dns.find((dn) => missingDns.some((other) => dnKey(other) === dnKey(dn)))
      if (missingAtLastLogin) throw missingGroupError(missingAtLastLogin)
    },
    async probe(search) {
      if (bindAsAuthenticatingUser) {
        // The groups that users can read may be hidden from `bindDn`, so only a login can tell.
        if (missingAtLastLogin) throw missingGroupError(missingAtLastLogin)
        return
      }
      for (const base of dns) {
        await search({ base, scope: 'base', filter: '(objectClass=*)', attributes: ['1.1'] }).catch(
          (error: unknown) => {
            throw error instanceof NoSuchObjectError ? missingGroupError(base) : error
          },
        )
      }
    },
  }
}
