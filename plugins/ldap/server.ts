import { ResultCodeError, SASL_MECHANISMS, type Filter } from 'ldapts'
import { connect, Unreachable, type Connection } from './connection.ts'
import { joinRanges, readEntry, type Entry } from './entry.ts'
import { createPool } from './pool.ts'
import type { SearchSetting, Settings } from './settings.ts'

export interface Query extends Omit<SearchSetting, 'filter'> {
  readonly filter: Filter | string
  readonly attributes: string[]
  /** Without it, an answer is whole or an error. */
  readonly atMost?: number
}

export type Search = (query: Query) => Promise<Entry[]>

/** One server, for the length of one call. */
export interface Session {
  /** Searches as `bindDn`, or anonymously. */
  readonly search: Search
  /** Null if the password is wrong. Otherwise runs `work`, which searches as `bindAsAuthenticatingUser` says. */
  withPassword<Result>(
    dn: string,
    password: string,
    work: (search: Search) => Promise<Result>,
  ): Promise<Result | null>
}

export interface Server {
  session(signal: AbortSignal): Session
  drain(): void
}

/** The results with which directories turn a person away: unknown, locked, disabled, or with a wrong password. */
const REFUSED_BINDS = new Set([19, 32, 34, 48, 49, 53])

export const binaryAttributes = ({ binaryAttrs }: Settings): string[] => [
  'objectGUID',
  'objectSid',
  ...binaryAttrs,
]

async function bind(connection: Connection, dn: string, password: string): Promise<boolean> {
  // ldapts would take such a name for a way to bind.
  if (SASL_MECHANISMS.some((mechanism) => mechanism === dn)) return false
  try {
    await connection.send((client) => client.bind(dn, password))
    return true
  } catch (error) {
    if (error instanceof ResultCodeError && REFUSED_BINDS.has(error.code)) return false
    throw error
  }
}

/** References to other servers are ignored: following one would hand it a password. */
async function searchOn(connection: Connection, settings: Settings, query: Query): Promise<Entry[]> {
  const { base, scope, filter, attributes, atMost } = query
  const { pageSize } = settings.connectionOptions
  const { searchEntries } = await connection
    .send((client) =>
      client.search(base, {
        scope,
        filter,
        attributes,
        explicitBufferAttributes: binaryAttributes(settings),
        ...(atMost ? { sizeLimit: atMost } : { paged: scope !== 'base' && { pageSize } }),
      }),
    )
    .catch((error: unknown) => {
      // By itself it says no more than its number.
      if (error instanceof ResultCodeError)
        error.message = `The search under "${base}" failed: ${error.message.trim()}`
      throw error
    })
  const entries = searchEntries.map(readEntry)
  for (const entry of entries) {
    await joinRanges(entry, async (range) => {
      const { searchEntries: pieces } = await connection.send((client) =>
        client.search(entry.dn, { scope: 'base', attributes: [range] }),
      )
      return pieces.map(readEntry)[0]
    })
  }
  return entries
}

async function connectToSearch(uri: string, settings: Settings): Promise<Connection> {
  const { bindDn, bindPassword } = settings
  const connection = await connect(uri, settings)
  try {
    if (!bindDn || (await bind(connection, bindDn, bindPassword))) return connection
    throw new Error('It refuses bindDn with bindPassword.')
  } catch (error) {
    connection.close()
    throw error instanceof Unreachable ? error : new Unreachable(uri, error)
  }
}

/** Passwords are tried on connections of their own, so that those for searches stay bound as they are. */
export function createServer(uri: string, settings: Settings): Server {
  const { poolSize } = settings.connectionOptions
  const searches = createPool(poolSize, () => connectToSearch(uri, settings))
  const binds = createPool(poolSize, () => connect(uri, settings))

  return {
    drain() {
      searches.drain()
      binds.drain()
    },
    session(signal) {
      const search: Search = (query) => searches.use(signal, (each) => searchOn(each, settings, query))
      return {
        search,
        async withPassword(dn, password, work) {
          if (!settings.bindAsAuthenticatingUser)
            return (await binds.use(signal, (each) => bind(each, dn, password))) ? work(search) : null
          return binds.use(signal, async (each) =>
            (await bind(each, dn, password)) ? work((query) => searchOn(each, settings, query)) : null,
          )
        },
      }
    },
  }
}
