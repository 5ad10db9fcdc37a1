import {
  defineBackend,
  Refusal,
  z,
  type BackendContext,
  type BackendDefinition,
  type Identity,
} from '@muster-auth/sdk'
import type { LdapClient } from './client.ts'
import type { DenyGroups } from './deny-groups.ts'
import type { Entry } from './entry.ts'
import { findGroups } from './group-search.ts'
import { canLogIn, isMirrored, toIdentity, type LdapUser } from './identity.ts'
import { ldapRecordOf } from './record.ts'
import type { Search, Session } from './server.ts'
import type { LdapFailure, Settings } from './settings.ts'
import { buildDn } from './templates.ts'
import { findUserById, findUserByName } from './user-search.ts'

/** What one lookup can use after the client has chosen a server. */
interface LookupContext {
  readonly session: Session
  readonly servers: string[]
  /** The name as the directory knows it. */
  readonly name: string
  /** Searches for the groups of an entry, and returns the complete user. */
  readonly loadUser: (search: Search, entry: Entry) => Promise<LdapUser>
}

const normalizeName = (name: string) => name.trim().toLowerCase()

export function createBackend(
  settings: Settings,
  client: LdapClient,
  denyGroups: DenyGroups,
): BackendDefinition {
  const { userDnTemplate, mirrorGroups, toLdapUsername = String, fromLdapUsername = String } = settings

  async function runErrorHook(failure: LdapFailure, context: BackendContext): Promise<void> {
    try {
      await settings.hooks.ldap_error?.(failure, context)
    } catch (error) {
      if (error instanceof Refusal) throw error
      context.log.error('The hook ldap_error failed', { err: error })
    }
  }

  async function lookUpIdentity(
    during: LdapFailure['during'],
    requestedName: string,
    context: BackendContext,
    find: (lookup: LookupContext) => Promise<LdapUser | null | undefined>,
  ): Promise<Identity | null> {
    const name = toLdapUsername(normalizeName(requestedName))
    if (!name && during !== 'sync') return null
    const username = during === 'sync' ? requestedName : normalizeName(fromLdapUsername(name))
    try {
      const user = await client.withFailover(context, (session, servers) => {
        const loadUser = async (search: Search, entry: Entry) => {
          const groups = await findGroups(search, settings, entry, context.log)
          return { username, entry, groups, servers }
        }
        return find({ session, servers, name, loadUser })
      })
      return user ? toIdentity(user, settings) : null
    } catch (error) {
      await runErrorHook({ error, during, username }, context)
      throw error
    }
  }

  async function findUserByPassword(
    { session, name, loadUser }: LookupContext,
    password: string,
    { log }: BackendContext,
  ) {
    if (!userDnTemplate) {
      const entry = await findUserByName(session.search, settings, name, log)
      return entry && session.withUserBind(entry.dn, password, (search) => loadUser(search, entry))
    }
    return session.withUserBind(buildDn(userDnTemplate, name), password, async (search) => {
      const entry = await findUserByName(search, settings, name, log)
      if (!entry) log.warn('A bind succeeded, but its entry cannot be read', { name })
      return entry && loadUser(search, entry)
    })
  }

  return defineBackend({
    id: settings.name,
    title: settings.title,
    credentials: z.object({ identifier: z.string().max(256), password: z.string() }),
    createUsers: !settings.noNewUsers,
    updateUsers: settings.alwaysUpdateUser,
    linkExisting: settings.linkExisting,
    permitEmptyPassword: settings.permitEmptyPassword,
    syncSchedule: settings.syncSchedule,
    timeoutMs: settings.timeoutMs,
    adoptsGroups: [...settings.adoptsGroups, ...(Array.isArray(mirrorGroups) ? mirrorGroups : [])],
    managesGroup: (name) => isMirrored(name, settings),

    async authenticate({ identifier, password }, context) {
      // A directory may treat a bind without a password as an anonymous bind, and let it succeed.
      if (!password && !settings.permitEmptyPassword) return null
      return lookUpIdentity('authenticate', identifier, context, async (lookup) => {
        const user = await findUserByPassword(lookup, password, context)
        if (!user) return null
        if (!canLogIn(user, settings)) {
          context.log.info('requireGroup or denyGroup refuses a login', { dn: user.entry.dn })
          return null
        }
        denyGroups.assertNoneMissing(user.groups?.missingDns ?? [])
        return user
      })
    },

    findUser: (username, context) =>
      lookUpIdentity('populate_user', username, context, async ({ session: { search }, name, loadUser }) => {
        const entry = await findUserByName(search, settings, name, context.log)
        return entry && loadUser(search, entry)
      }),

    getUser: (link, context) =>
      lookUpIdentity(
        'sync',
        link.username,
        context,
        async ({ session: { search }, servers, name, loadUser }) => {
          const entry = await findUserById(search, settings, link.externalId, name)
          if (entry) return loadUser(search, entry)
          const lastServers = ldapRecordOf(link)?.servers
          if (!lastServers || lastServers.some((uri) => servers.includes(uri))) return null
          throw new Error(`Only ${lastServers.join(' or ')} can tell whether ${link.username} is gone.`)
        },
      ),
  })
}
