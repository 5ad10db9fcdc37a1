import {
  defineBackend,
  Refusal,
  z,
  type BackendContext,
  type BackendDefinition,
  type Identity,
} from '@muster-auth/sdk'
import type { LdapClient } from './client.ts'
import { describeMissingGroups } from './condition-groups.ts'
import { textKey } from './dn.ts'
import type { Entry } from './entry.ts'
import { findGroups } from './group-search.ts'
import type { LastLogin } from './health.ts'
import { isActive, isAdmitted, toIdentity, type LdapUser } from './identity.ts'
import { getMirrorOptions } from './mirroring.ts'
import { chooseUsername, listSpellings, type Spelling } from './names.ts'
import { ldapRecordOf } from './record.ts'
import type { Search, Session } from './server.ts'
import type { LdapFailure, Settings } from './settings.ts'
import { buildDn } from './templates.ts'
import { findUserById, findUserByName } from './user-search.ts'

/** What one lookup can use after the client has chosen a server. */
interface Lookup {
  readonly context: BackendContext
  readonly session: Session
  readonly servers: string[]
  readonly spellings: readonly Spelling[]
}

export function createBackend(
  settings: Settings,
  client: LdapClient,
  lastLogin: LastLogin,
): BackendDefinition {
  const { userDnTemplate, hooks } = settings

  async function runErrorHook(failure: LdapFailure, context: BackendContext): Promise<void> {
    try {
      await hooks.ldap_error?.(failure, context)
    } catch (error) {
      // The cause tells the server that this is still an outage.
      if (error instanceof Refusal)
        throw Object.assign(new Refusal(...error.problems), { cause: failure.error })
      context.log.error('The hook ldap_error failed', { err: error })
    }
  }

  async function lookUpIdentity(
    during: LdapFailure['during'],
    requestedName: string,
    context: BackendContext,
    find: (lookup: Lookup) => Promise<LdapUser | null | undefined>,
  ): Promise<Identity | null> {
    const spellings = listSpellings(requestedName, settings)
    const username = during === 'sync' ? requestedName : spellings[0]?.username
    if (username === undefined) return null
    try {
      const user = await client.withFailover(context, (session, servers) =>
        find({ context, session, servers, spellings }),
      )
      return user ? toIdentity(user, settings) : null
    } catch (error) {
      if (!(error instanceof Refusal)) await runErrorHook({ error, during, username }, context)
      throw error
    }
  }

  /** Searches for the groups of an entry, and returns the complete user. */
  async function loadUser({ context, servers }: Lookup, search: Search, entry: Entry, username: string) {
    return { username, entry, servers, groups: await findGroups(search, settings, entry, context.log) }
  }

  async function findEntry({ context, session, spellings }: Lookup) {
    for (const spelling of spellings) {
      const entry = await findUserByName(session.search, settings, spelling.name, context.log)
      if (entry) return { entry, username: chooseUsername(spelling, entry, settings) }
    }
    return undefined
  }

  async function withUserBind(
    { context, session }: Lookup,
    attempt: { dn: string; username: string },
    password: string,
    work: (search: Search) => Promise<LdapUser | undefined>,
  ) {
    if ((await hooks.before_bind?.(attempt, context)) === false) return undefined
    return session.withUserBind(attempt.dn, password, work)
  }

  async function logInBySearch(lookup: Lookup, password: string) {
    const found = await findEntry(lookup)
    if (!found) return undefined
    const { entry, username } = found
    return withUserBind(lookup, { dn: entry.dn, username }, password, (search) =>
      loadUser(lookup, search, entry, username),
    )
  }

  /** A second bind for the same entry would count twice towards the directory's lockout. */
  async function isAnotherEntry({ context, session }: Lookup, tried: Spelling, next: Spelling) {
    if (textKey(tried.name) !== textKey(next.name)) return true
    const find = ({ name }: Spelling) => findUserByName(session.search, settings, name, context.log)
    try {
      return !(await find(tried)) && Boolean(await find(next))
    } catch {
      // `bindDn` may be unable to search. The password has been judged by now, so this must not become an outage.
      return false
    }
  }

  async function logInByTemplate(lookup: Lookup, template: string, password: string) {
    const { context, spellings } = lookup
    for (const [index, spelling] of spellings.entries()) {
      const previous = spellings[index - 1]
      if (previous && !(await isAnotherEntry(lookup, previous, spelling))) continue
      const { name, username } = spelling
      const user = await withUserBind(
        lookup,
        { dn: buildDn(template, name), username },
        password,
        async (search) => {
          const entry = await findUserByName(search, settings, name, context.log)
          if (!entry) context.log.warn('A bind succeeded, but its entry cannot be read', { name })
          return entry && loadUser(lookup, search, entry, chooseUsername(spelling, entry, settings))
        },
      )
      // Only null means that the directory has refused the bind.
      if (user !== null) return user
    }
    return undefined
  }

  return defineBackend({
    id: settings.name,
    title: settings.title,
    credentials: z.object({ identifier: z.string().max(256), password: z.string() }),
    createUsers: !settings.noNewUsers,
    updateUsers: settings.alwaysUpdateUser,
    ownsEmails: settings.userAttrMap.email !== undefined,
    linkExisting: settings.linkExisting,
    permitEmptyPassword: settings.permitEmptyPassword,
    syncSchedule: settings.syncSchedule,
    timeoutMs: settings.timeoutMs,
    ...getMirrorOptions(settings),

    async authenticate({ identifier, password }, context) {
      // A directory may treat a bind without a password as an anonymous bind, and let it succeed.
      if (!password && !settings.permitEmptyPassword) return null
      return lookUpIdentity('authenticate', identifier, context, async (lookup) => {
        const user = await (userDnTemplate
          ? logInByTemplate(lookup, userDnTemplate, password)
          : logInBySearch(lookup, password))
        if (!user) return null
        const missingDns = [...(user.groups?.conditions ?? [])].flatMap(([dn, isMember]) =>
          isMember === null ? dn : [],
        )
        lastLogin.missingGroupDns = missingDns
        if (isAdmitted(user, settings) === false) {
          context.log.info('requireGroup or denyGroup refuses a login', { dn: user.entry.dn })
          return null
        }
        if (isActive(user, settings) === null)
          throw new Error(
            `Nobody can tell whether ${user.username} may log in. ${describeMissingGroups(settings, missingDns)}`,
          )
        return user
      })
    },

    findUser: (username, context) =>
      lookUpIdentity('populate_user', username, context, async (lookup) => {
        const found = await findEntry(lookup)
        return found && loadUser(lookup, lookup.session.search, found.entry, found.username)
      }),

    getUser: (link, context) =>
      lookUpIdentity('sync', link.username, context, async (lookup) => {
        const { session, servers, spellings } = lookup
        const names = spellings.map(({ name }) => name)
        const entry = await findUserById(session.search, settings, link.externalId, names)
        if (entry) return loadUser(lookup, session.search, entry, link.username)
        const lastServers = ldapRecordOf(link)?.servers
        if (!lastServers || lastServers.some((uri) => servers.includes(uri))) return null
        throw new Error(`Only ${lastServers.join(' or ')} can tell whether ${link.username} is gone.`)
      }),
  })
}
