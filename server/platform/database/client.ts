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
import { ObservedPool } from './pool.ts'

/** The database, or one transaction in it. Prisma and plain SQL see the same data. */
export interface Db {
  readonly prisma: Prisma.TransactionClient
  /** Parameterised SQL, for bulk work. */
  query<Row extends object = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]>
  /** Like `query`, with each row as an array: the fastest way to read many. */
  tuples<Row extends unknown[]>(text: string, values?: unknown[]): Promise<Row[]>
  /**
   * The same, planned once for each connection. For the fixed look-ups by key that every request or login makes,
   * where planning costs more than running. A bulk statement needs a plan that fits its values.
   */
  readonly prepared: Pick<Db, 'query' | 'tuples'>
  /**
   * Asks for one key, to be answered together with all that are asked of the same function just now. So an event
   * with thousands of subscribers costs a few statements. Nothing is cached: the batch begins after the call.
   */
  load<Key, Value>(batch: SharedBatchLoader<Key, Value>, key: Key): Promise<Value>
}

export interface Database extends Db {
  readonly url: string
  readonly prisma: PrismaClient
  /** A bare transaction. Whatever bears on who may do what goes through `App.change` instead. */
  transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}

function dbOn(prisma: Db['prisma'], connection: () => pg.Pool | pg.PoolClient): Db {
  const batcher = new Batcher()
  const statements = (nameOf?: (text: string) => string) => ({
    query: async <Row extends object>(text: string, values?: unknown[]) =>
      (await connection().query<Row>({ text, values, name: nameOf?.(text) })).rows,
    tuples: async <Row extends unknown[]>(text: string, values?: unknown[]) =>
      (await connection().query<Row>({ text, values, name: nameOf?.(text), rowMode: 'array' })).rows,
  })
  const db: Db = {
    prisma,
    ...statements(),
    prepared: statements(memoize((text: string) => hash('sha1', text))),
    load: (batch, key) => batcher.loaderFor(batch, db).load(key),
  }
  return db
}

export function connectDatabase(url: string, log: Log): Database {
  const pool = new ObservedPool({
    connectionString: url,
    application_name: 'muster',
    connectionTimeoutMillis: MINUTE,
    // Prisma sends times without a zone. JIT compilation costs more than any statement here takes.
    options: `-c timezone=UTC -c jit=off ${KEEPALIVE_OPTIONS}`,
  })
  let isClosing = false
  // Bound, or the line would carry the id of whichever request once opened the connection.
  const reportLoss = AsyncLocalStorage.bind((error: Error) => {
    if (!isClosing) log.warn({ err: error }, 'An idle database connection was lost')
  })
  pool.on('error', reportLoss)
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool) })

  return {
    ...dbOn(prisma, () => pool),
    url,
    prisma,
    transaction(work) {
      const loan: { client?: pg.PoolClient } = {}
      const inside = async (tx: Prisma.TransactionClient) => {
        const { client } = loan
        if (!client) throw new Error('Prisma began a transaction without taking a connection')
        let isOpen = true
        // Closing rolls back what is open. A statement sent after that, or after the end, would commit alone.
        const connection = () => {
          if (!isOpen || isClosing) throw new Error('The transaction has ended')
          return client
        }
        try {
          return await work(dbOn(tx, connection))
        } finally {
          isOpen = false
        }
      }
      return pool.loan.run(loan, () => prisma.$transaction(inside, { maxWait: MINUTE, timeout: DAY }))
    },
    async close() {
      isClosing = true
      await prisma.$disconnect()
      await pool.end()
    },
  }
}
