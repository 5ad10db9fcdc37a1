import { AsyncLocalStorage } from 'node:async_hooks'
import { addAbortListener } from 'node:events'
import type { Semaphore } from 'es-toolkit'
import pg from 'pg'
import { withSlots } from '../queue.ts'
import { Connection } from './connection.ts'

/** The bounds of the database work that is done for one caller, such as a query of the API or a call to a plugin. */
export interface DatabaseScope {
  /** When this aborts, the statement that is running is cancelled, and no other is sent. */
  readonly signal?: AbortSignal | undefined
  /** Each connection in use takes a slot from each of these, so that one caller cannot take them all. */
  readonly slots?: readonly Semaphore[] | undefined
}

type ConnectCallback = (error: Error | undefined, client: pg.PoolClient | undefined, done: () => void) => void

/** Makes a connection cancel its statements if the signal aborts, until the result is disposed of. */
export const interruptOnAbort = (connection: Connection, signal: AbortSignal | undefined) =>
  signal && addAbortListener(signal, () => void connection.interrupt(signal.reason))

/** A pool that keeps statements within the scope of their caller, whether Muster or Prisma sends them. */
export class ScopedPool extends pg.Pool {
  readonly scopes = new AsyncLocalStorage<DatabaseScope | undefined>()
  /**
   * Prisma does not reveal the connection of a transaction, so the pool records which connection it gives to Prisma.
   * This relies on the internals of Prisma's adapter, which is why package.json pins Prisma to an exact version.
   */
  readonly checkout = new AsyncLocalStorage<{ connection?: Connection }>()

  constructor(config: pg.PoolConfig) {
    super({ ...config, Client: Connection })
    const query = (statement: pg.QueryConfig) => {
      const scope = this.scopes.getStore()
      return scope
        ? withSlots(scope.slots, () => this.#query(statement, scope.signal))
        : super.query(statement)
    }
    Object.assign(this, { query })
  }

  override connect(): Promise<pg.PoolClient>
  override connect(callback: ConnectCallback): void
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | void {
    if (callback) return super.connect(callback)
    const checkout = this.checkout.getStore()
    return super.connect().then((client) => {
      if (checkout && client instanceof Connection) checkout.connection ??= client
      return client
    })
  }

  async #query(statement: pg.QueryConfig, signal: AbortSignal | undefined): Promise<pg.QueryResult> {
    signal?.throwIfAborted()
    const client = await super.connect()
    let hasFailed = false
    try {
      signal?.throwIfAborted()
      using _listener = client instanceof Connection ? interruptOnAbort(client, signal) : undefined
      hasFailed = true
      const result = await client.query(statement)
      hasFailed = false
      return result
    } finally {
      // As in the driver's own pool, a connection is closed after a failure, because it may be broken.
      client.release(hasFailed)
    }
  }
}
