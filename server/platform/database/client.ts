import { AsyncLocalStorage } from 'node:async_hooks'
import { PrismaPg } from '@prisma/adapter-pg'
import pg from 'pg'
import type { Log } from '../log.ts'
import { createQueue, type Queue } from '../queue.ts'
import { DAY, MINUTE } from '../time.ts'
import { PrismaClient, type Prisma } from './generated/client.ts'

/** The database, or one transaction in it. Prisma and plain SQL see the same data. */
export interface Db {
  readonly prisma: Prisma.TransactionClient
  /** Parameterised SQL, for bulk work. */
  query<Row extends object = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]>
  /** Like `query`, with each row as an array: the fastest way to read many. */
  tuples<Row extends unknown[]>(text: string, values?: unknown[]): Promise<Row[]>
}

export interface Database extends Db {
  readonly url: string
  readonly prisma: PrismaClient
  /** A bare transaction. Whatever bears on who may do what goes through `App.change` instead. */
  transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}

type ConnectCallback = (error: Error | undefined, client: pg.PoolClient | undefined, done: () => void) => void

/** Prisma does not reveal the connection of a transaction, so the pool notes which one it hands over. */
class ObservedPool extends pg.Pool {
  readonly loan = new AsyncLocalStorage<{ client?: pg.PoolClient }>()

  override connect(): Promise<pg.PoolClient>
  override connect(callback: ConnectCallback): void
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | void {
    if (callback) return super.connect(callback)
    const loan = this.loan.getStore()
    return super.connect().then((client) => {
      if (loan) loan.client ??= client
      return client
    })
  }
}

function sqlOn(connection: pg.Pool | pg.PoolClient, run: Queue): Omit<Db, 'prisma'> {
  return {
    query: async <Row extends object>(text: string, values?: unknown[]) =>
      (await run(() => connection.query<Row>(text, values))).rows,
    tuples: async <Row extends unknown[]>(text: string, values?: unknown[]) =>
      (await run(() => connection.query<Row>({ text, values, rowMode: 'array' }))).rows,
  }
}

export function connectDatabase(url: string, log: Log): Database {
  const pool = new ObservedPool({
    connectionString: url,
    application_name: 'muster',
    connectionTimeoutMillis: MINUTE,
    // Prisma sends times without a zone. JIT compilation costs more than any statement here takes.
    options: '-c timezone=UTC -c jit=off',
  })
  pool.on('error', (error) => log.warn({ err: error }, 'An idle database connection was lost'))
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool) })
  let isClosing = false

  return {
    url,
    prisma,
    ...sqlOn(pool, (task) => task()),
    transaction(work) {
      const loan: { client?: pg.PoolClient } = {}
      const inside = async (tx: Prisma.TransactionClient) => {
        if (!loan.client) throw new Error('Prisma began a transaction without taking a connection')
        const queue = createQueue()
        let isOpen = true
        // Closing rolls back what is open. A statement sent after that, or after the end, would commit alone.
        const run: Queue = (task) =>
          queue(() =>
            isOpen && !isClosing ? task() : Promise.reject(new Error('The transaction has ended')),
          )
        try {
          return await work({ prisma: tx, ...sqlOn(loan.client, run) })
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
