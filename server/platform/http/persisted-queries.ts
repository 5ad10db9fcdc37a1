// Automatic persisted queries: a client sends only the hash of a query, and adds the text when it is told that the
// server does not know the hash.
import { hash } from 'node:crypto'
import { GraphQLError } from 'graphql'
import type { GraphQLParams } from 'graphql-yoga'
import { LRUCache } from 'lru-cache'
import { z } from 'zod'
import type { Config } from '../config.ts'

const extensionFields = z.object({ version: z.literal(1), sha256Hash: z.hash('sha256').toLowerCase() })

/** Apollo and urql recognize these errors by their exact messages and codes. */
const protocolError = (message: string, code: string) => new GraphQLError(message, { extensions: { code } })

const badRequest = (message: string, code: string) =>
  new GraphQLError(message, { extensions: { code, http: { status: 400, spec: true } } })

function readHash({ extensions }: GraphQLParams): string | undefined {
  const given: { version?: unknown } | null | undefined = extensions?.persistedQuery
  if (given == null) return undefined
  const { data } = extensionFields.safeParse(given)
  if (data) return data.sha256Hash
  if (typeof given.version === 'number' && given.version !== 1)
    throw protocolError('PersistedQueryNotSupported', 'PERSISTED_QUERY_NOT_SUPPORTED')
  throw badRequest(
    '"extensions.persistedQuery" needs "version": 1 and a "sha256Hash" of 64 hexadecimal digits.',
    'BAD_REQUEST',
  )
}

/** The queries that one server has run lately, by their hashes. */
export class PersistedQueries {
  readonly #queries: LRUCache<string, string>

  constructor({ maxCount, maxBytes }: Config['persistedQueries']) {
    this.#queries = new LRUCache({
      max: maxCount,
      maxSize: maxBytes,
      sizeCalculation: (query) => Buffer.byteLength(query),
    })
  }

  /** Returns the text of a request's query. Throws if its hash is unknown, or is not the hash of the text. */
  resolve(params: GraphQLParams): string | undefined {
    const { query } = params
    const key = readHash(params)
    if (key === undefined) return query
    // graphql-ws requires a text, so its clients send an empty one.
    if (!query) {
      const known = this.#queries.get(key)
      if (known === undefined) throw protocolError('PersistedQueryNotFound', 'PERSISTED_QUERY_NOT_FOUND')
      return known
    }
    if (typeof query === 'string' && hash('sha256', query) === key) return query
    throw badRequest('"sha256Hash" is not the SHA-256 hash of the query.', 'PERSISTED_QUERY_HASH_MISMATCH')
  }

  /** Keeps the query of a request that `resolve` has accepted. */
  remember(params: GraphQLParams): void {
    const key = readHash(params)
    if (key !== undefined && !this.#queries.has(key)) this.#queries.set(key, params.query)
  }
}
