import { ResultCodeError, SASL_MECHANISMS, type Filter } from 'ldapts'
import { connect, UnreachableError, type Connection } from './connection.ts'
import { joinRanges, readEntry, type Entry } from './entry.ts'
import { searchInPages } from './paged-search.ts'
import { createPool } from './pool.ts'
import { parseFilter } from './search-filter.ts'
import type { SearchSetting, Settings } from './settings.ts'

export interface SearchRequest extends Omit<SearchSetting, 'filter'> {
  readonly filter: Filter | string
  readonly attributes: string[]
  /** Without a limit, a search returns all entries or throws. */
  readonly sizeLimit?: number
}

export type Search = (request: SearchRequest) => Promise<Entry[]>

/** A session gives one call of the backend access to one server. */
export interface Session {
  /** Searches as `bindDn`, or anonymously. */
  readonly search: Search
  /**
   * Returns null if the password is wrong, and otherwise runs `work`. With `bindAsAuthenticatingUser`, `work`
   * searches as that user.
   */
  withUserBind<Result>(
    dn: string,
    password: string,
    work: (search: Search) => Promise<Result>,
  ): Promise<Result | null>
}

export interface Server {
  createSession(signal: AbortSignal): Session
  drain(): void
}

/** Servers limit the size of a request. */
export const MAX_FILTERS_PER_SEARCH = 100

/** Directories return these codes for a user who is unknown, locked or disabled, or has a wrong password. */
const BIND_REFUSED_CODES = new Set([19, 32, 34, 48, 49, 53])

export const listBinaryAttributes = ({ binaryAttrs }: Settings): string[] => [
  'objectGUID',
  'objectSid',
  ...binaryAttrs,
]

async function bind(connection: Connection, dn: string, password: string): Promise<boolean> {
  // ldapts would treat such a name as a SASL mechanism and not as a DN.
  if (SASL_MECHANISMS.some((mechanism) => mechanism === dn)) return false
  try {
    await connection.run((client) => client.bind(dn, password))
    return true
  } catch (error) {
    if (error instanceof ResultCodeError && BIND_REFUSED_CODES.has(error.code)) return false
    throw error
  }
}

/** Referrals are ignored, because following a referral would send a password to the other server. */
async function runSearch(
  connection: Connection,
  settings: Settings,
  request: SearchRequest,
): Promise<Entry[]> {
  const { base, scope, filter, attributes, sizeLimit } = request
  const { pageSize } = settings.connectionOptions
  const options = {
    scope,
    filter: typeof filter === 'string' ? parseFilter(filter) : filter,
    attributes,
    explicitBufferAttributes: listBinaryAttributes(settings),
  }
  const searchEntries = await connection
    .run(async (client) =>
      sizeLimit || scope === 'base'
        ? (await client.search(base, { ...options, sizeLimit })).searchEntries
        : searchInPages(client, base, options, pageSize),
    )
    .catch((error: unknown) => {
      // The original message says little more than the result code.
      if (error instanceof ResultCodeError)
        error.message = `The search under "${base}" failed: ${error.message.trim()}`
      throw error
    })
  const entries = searchEntries.map(readEntry)
  for (const entry of entries) {
    await joinRanges(entry, async (range) => {
      const { searchEntries: pieces } = await connection.run((client) =>
        client.search(entry.dn, { scope: 'base', attributes: [range] }),
      )
      return pieces.map(readEntry)[0]
    })
  }
  return entries
}

async function openSearchConnection(uri: string, settings: Settings): Promise<Connection> {
  const { bindDn, bindPassword } = settings
  const connection = await connect(uri, settings)
  try {
    if (!bindDn || (await bind(connection, bindDn, bindPassword))) return connection
    throw new Error('It refuses bindDn with bindPassword.')
  } catch (error) {
    connection.close()
    throw error instanceof UnreachableError ? error : new UnreachableError(uri, error)
  }
}

/** Passwords are checked in a separate pool, so that the connections for searches stay bound as `bindDn`. */
export function createServer(uri: string, settings: Settings): Server {
  const { poolSize } = settings.connectionOptions
  const searchPool = createPool(poolSize, () => openSearchConnection(uri, settings))
  const bindPool = createPool(poolSize, () => connect(uri, settings))

  return {
    drain() {
      searchPool.drain()
      bindPool.drain()
    },
    createSession(signal) {
      const search: Search = (request) =>
        searchPool.use(signal, (connection) => runSearch(connection, settings, request))
      return {
        search,
        async withUserBind(dn, password, work) {
          if (!settings.bindAsAuthenticatingUser)
            return (await bindPool.use(signal, (connection) => bind(connection, dn, password)))
              ? work(search)
              : null
          return bindPool.use(signal, async (connection) =>
            (await bind(connection, dn, password))
              ? work((request) => runSearch(connection, settings, request))
              : null,
          )
        },
      }
    },
  }
}
