import { AsyncLocalStorage } from 'node:async_hooks'
import { hash } from 'node:crypto'
import { PrismaPg } from '@prisma/adapter-pg'
import { memoize } from 'es-toolkit'
import type pg from 'pg'
import { runUntilAborted } from '../abort.ts'
import { Batcher } from '../batcher.ts'
import type { Log } from '../log.ts'
import { withSlots } from '../queue.ts'
import { DAY, MINUTE } from '../time.ts'
import type { SharedBatchLoader } from './batches.ts'
import type { Connection } from './connection.ts'
import { PrismaClient, type Prisma } from './generated/client.ts'
import { interruptOnAbort, ScopedPool, type DatabaseScope } from './pool.ts'

/** docs/operation.md adds up the connections of one process. */
const POOL_SIZE = 12

/** The database, or one transaction in it. Prisma and plain SQL see the same data. */
export interface Db {
  readonly prisma: Prisma.TransactionClient
  /** Parameterised SQL, for bulk work. */
  query<Row extends object = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]>
  /** Like `query`, with each row as an array: the fastest way to read many. */
  tuples<Row extends unknown[]>(text: string, values?: unknown[]): Promise<Row[]>
  /**
   * Runs statements that are planned once for each connection. Use it for the fixed look-ups by key that every request
   * or login makes, where planning costs more than running. A bulk statement needs a plan that fits its values.
   */
  readonly prepared: Pick<Db, 'query' | 'tuples'>
  /**
   * Loads one key, in one batch with all other keys that are requested from the same function at this moment. An
   * event with thousands of subscribers therefore costs a few statements. Nothing is cached: the batch begins after the call.
   */
  load<Key, Value>(batch: SharedBatchLoader<Key, Value>, key: Key): Promise<Value>
  /** Runs work whose statements keep to a scope, which replaces the caller's own. */
  runInScope<Result>(scope: DatabaseScope, work: () => Promise<Result>): Promise<Result>
}

export interface Database extends Db {
  readonly url: string
  readonly prisma: PrismaClient
  /** The signal of the caller's scope, if it has one. */
  currentSignal(): AbortSignal | undefined
  /**
   * Runs a plain transaction, which is rolled back at once if the signal of the caller's scope aborts. Anything that
   * affects who may do what must use `App.change` instead.
   */
  transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}

function createStatements(connection: () => pg.Pool | pg.Client): Pick<Db, 'query' | 'tuples' | 'prepared'> {
  const statements = (getName?: (text: string) => string) => ({
    query: async <Row extends object>(text: string, values?: unknown[]) =>
      (await connection().query<Row>({ text, values, name: getName?.(text) })).rows,
    tuples: async <Row extends unknown[]>(text: string, values?: unknown[]) =>
      (await connection().query<Row>({ text, values, name: getName?.(text), rowMode: 'array' })).rows,
  })
  return { ...statements(), prepared: statements(memoize((text: string) => hash('sha1', text))) }
}

function createTransactionDb(prisma: Db['prisma'], connection: () => Connection): Db {
  const batcher = new Batcher()
  const tx: Db = {
    prisma,
    ...createStatements(connection),
    load: (batch, key) => batcher.getLoader(batch, tx).load(key),
    async runInScope({ signal }, work) {
      signal?.throwIfAborted()
      using _listener = interruptOnAbort(connection(), signal)
      return await work()
    },
  }
  return tx
}

/**
 * Prisma joins the `findUnique` calls of all callers into batches. A batch must run outside any scope, or one client
 * who leaves would make the others fail. Prisma has no hook for this, so its private function is wrapped.
 */
function keepBatchesOutOfScopes(prisma: PrismaClient, { scopes }: ScopedPool): void {
  const loader: { dispatchBatches: () => void } = Reflect.get(prisma, '_requestHandler').dataloader
  const dispatch = loader.dispatchBatches.bind(loader)
  loader.dispatchBatches = () => scopes.run(undefined, dispatch)
}

export function connectDatabase(url: string, log: Log): Database {
  const pool = new ScopedPool({
    connectionString: url,
    application_name: 'muster',
    max: POOL_SIZE,
    connectionTimeoutMillis: MINUTE,
  })
  let isClosing = false
  // The function is bound, because otherwise its log line would carry the id of the request that opened the connection.
  const reportLoss = AsyncLocalStorage.bind((error: Error) => {
    if (!isClosing) log.warn({ err: error }, 'An idle database connection was lost')
  })
  pool.on('error', reportLoss)
  // The adapter would not recognize the pool by itself if an installation gave it another copy of the driver.
  const prisma = new PrismaClient({ adapter: Object.assign(new PrismaPg(pool), { externalPool: pool }) })
  keepBatchesOutOfScopes(prisma, pool)
  const batcher = new Batcher()

  function runTransaction<Result>(work: (tx: Db) => Promise<Result>, signal: AbortSignal | undefined) {
    signal?.throwIfAborted()
    const checkout: { connection?: Connection } = {}
    async function runWork(client: Prisma.TransactionClient): Promise<Result> {
      const { connection } = checkout
      if (!connection) throw new Error('Prisma began a transaction without taking a connection')
      let isOpen = true
      // Closing the database rolls back open transactions. A statement sent after a transaction would commit alone.
      const tx = createTransactionDb(client, () => {
        if (!isOpen || isClosing) throw new Error('The transaction has ended')
        return connection
      })
      try {
        return await runUntilAborted([signal], () => work(tx))
      } finally {
        isOpen = false
        if (signal?.aborted) await connection.abandon(signal.reason)
      }
    }
    // Work within the transaction that uses the pool must not wait for the slots that the transaction has taken.
    return pool.scopes.run(signal && { signal }, () =>
      pool.checkout.run(checkout, () => prisma.$transaction(runWork, { maxWait: MINUTE, timeout: DAY })),
    )
  }

  const db: Database = {
    url,
    prisma,
    ...createStatements(() => pool),
    load: (batch, key) => pool.scopes.run(undefined, () => batcher.getLoader(batch, db).load(key)),
    runInScope: (scope, work) => pool.scopes.run(scope, async () => work()),
    currentSignal: () => pool.scopes.getStore()?.signal,
    transaction(work) {
      const { signal, slots } = pool.scopes.getStore() ?? {}
      return withSlots(slots, async () => runTransaction(work, signal))
    },
    async close() {
      isClosing = true
      await prisma.$disconnect()
      await pool.end()
    },
  }
  return db
}
