import { AsyncLocalStorage } from 'node:async_hooks'
import { hash } from 'node:crypto'
import { PrismaPg } from '@prisma/adapter-pg'
import { memoize } from 'es-toolkit'
import type pg from 'pg'
import { Batcher } from '../batcher.ts'
import type { Log } from '../log.ts'
import { DAY, MINUTE } from '../time.ts'
import type { SharedBatchLoader } from './batches.ts'
import { PrismaClient, type Prisma } from './generated/client.ts'
import { KEEPALIVE_OPTIONS } from './locks.ts'
import { TrackingPool } from './pool.ts'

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
}

export interface Database extends Db {
  readonly url: string
  readonly prisma: PrismaClient
  /** Runs a plain transaction. Anything that affects who may do what must use `App.change` instead. */
  transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}

function createDb(prisma: Db['prisma'], connection: () => pg.Pool | pg.PoolClient): Db {
  const batcher = new Batcher()
  const statements = (getName?: (text: string) => string) => ({
    query: async <Row extends object>(text: string, values?: unknown[]) =>
      (await connection().query<Row>({ text, values, name: getName?.(text) })).rows,
    tuples: async <Row extends unknown[]>(text: string, values?: unknown[]) =>
      (await connection().query<Row>({ text, values, name: getName?.(text), rowMode: 'array' })).rows,
  })
  const db: Db = {
    prisma,
    ...statements(),
    prepared: statements(memoize((text: string) => hash('sha1', text))),
    load: (batch, key) => batcher.getLoader(batch, db).load(key),
  }
  return db
}

export function connectDatabase(url: string, log: Log): Database {
  const pool = new TrackingPool({
    connectionString: url,
    application_name: 'muster',
    connectionTimeoutMillis: MINUTE,
    // Prisma sends times without a zone. JIT compilation costs more than any statement here takes.
    options: `-c timezone=UTC -c jit=off ${KEEPALIVE_OPTIONS}`,
  })
  let isClosing = false
  // The function is bound, because otherwise its log line would carry the id of the request that opened the connection.
  const reportLoss = AsyncLocalStorage.bind((error: Error) => {
    if (!isClosing) log.warn({ err: error }, 'An idle database connection was lost')
  })
  pool.on('error', reportLoss)
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool) })

  return {
    ...createDb(prisma, () => pool),
    url,
    prisma,
    transaction(work) {
      const checkout: { client?: pg.PoolClient } = {}
      const runWork = async (tx: Prisma.TransactionClient) => {
        const { client } = checkout
        if (!client) throw new Error('Prisma began a transaction without taking a connection')
        let isOpen = true
        // Closing the database rolls back open transactions. A statement sent after a transaction would commit alone.
        const connection = () => {
          if (!isOpen || isClosing) throw new Error('The transaction has ended')
          return client
        }
        try {
          return await work(createDb(tx, connection))
        } finally {
          isOpen = false
        }
      }
      return pool.checkout.run(checkout, () =>
        prisma.$transaction(runWork, { maxWait: MINUTE, timeout: DAY }),
      )
    },
    async close() {
      isClosing = true
      await prisma.$disconnect()
      await pool.end()
    },
  }
}
