import { once } from 'node:events'
import { createConnection } from 'node:net'
import { endianness } from 'node:os'
import { callbackify } from 'node:util'
import { delay } from 'es-toolkit'
import pg from 'pg'
import { createQueue } from '../queue.ts'
import { MINUTE, SECOND, withTimeout } from '../time.ts'

/**
 * What Muster relies on, whatever the server, the role or `DATABASE_URL` says. These are set by a statement, because
 * PgBouncer refuses them as parameters of the connection.
 */
const SESSION_SETTINGS = Object.entries({
  // Prisma sends times without a zone, and the driver reads only these formats.
  timezone: 'UTC',
  datestyle: 'ISO',
  intervalstyle: 'postgres',
  extra_float_digits: 1,
  standard_conforming_strings: 'on',
  // At a stricter level, a change would not see what was committed while it waited for its lock.
  default_transaction_isolation: 'read committed',
  statement_timeout: 5 * MINUTE,
  lock_timeout: 0,
  // Compiling costs more than any statement here takes.
  jit: 'off',
  // If Muster's machine disappears, its locks are released after a minute instead of two hours.
  tcp_keepalives_idle: 30,
  tcp_keepalives_interval: 10,
  tcp_keepalives_count: 3,
})
  .map(([name, value]) => `SET ${name} = '${value}'`)
  .join('; ')

/** For a transaction that works on whole tables, such as a migration or a restore. */
export const ALLOW_LONG_STATEMENTS_SQL = `SET LOCAL statement_timeout = '6h'`

const CANCEL_REQUEST_CODE = 80_877_102
const CANCEL_INTERVAL_MS = 200
const CANCEL_TIMEOUT_MS = 5 * SECOND

type ConnectCallback = (error: Error | null, client: pg.Client) => void

/**
 * A connection that has Muster's settings, and whose statements can be cancelled. It also queues its statements: the
 * driver takes one at a time, but within a transaction Prisma and Muster send several at once.
 */
export class Connection extends pg.Client {
  /** The driver sets these two when it connects. They prove that a request to cancel comes from this client. */
  declare processID: number
  declare secretKey: number
  readonly #enqueue = createQueue()
  /** The statements that were sent since the last interruption share this object, which gets the reason for the next. */
  #generation: { reason?: unknown } = {}
  #running: Promise<unknown> | undefined
  #cancelling: Promise<void> | undefined

  constructor(config?: pg.ClientConfig) {
    super(config)
    // A statement that is running rejects with the same error.
    this.on('error', () => undefined)
    // oxlint-disable-next-line typescript/unbound-method -- applied to `this`
    const send = (args: unknown[]): Promise<unknown> => Reflect.apply(super.query, this, args)
    // The pool itself passes a callback, and sends one statement on a connection that it has to itself.
    const query = (...args: unknown[]) =>
      typeof args.at(-1) === 'function' ? send(args) : this.#sendInTurn(() => send(args))
    Object.assign(this, { query })
  }

  override connect(): Promise<pg.Client>
  override connect(callback: ConnectCallback): void
  override connect(callback?: ConnectCallback): Promise<pg.Client> | void {
    if (!callback) return this.#connectAndSetUp()
    callbackify(() => this.#connectAndSetUp())(callback)
  }

  async #connectAndSetUp(): Promise<pg.Client> {
    await super.connect()
    await this.query(SESSION_SETTINGS).catch((error: unknown) => {
      void this.end()
      throw error
    })
    return this
  }

  /** Cancels the statement that is running and those that wait, which reject with `reason`. Later ones run as usual. */
  async interrupt(reason: unknown): Promise<void> {
    this.#generation.reason = reason
    this.#generation = {}
    if (!this.#running) return
    this.#cancelling ??= this.#cancel(this.#running).finally(() => (this.#cancelling = undefined))
    await this.#cancelling
  }

  /**
   * Cancels the statements and closes the connection, which rolls its transaction back. A plain ROLLBACK would not do
   * for work that is still going on, because a statement that the work sent afterwards would be committed by itself.
   */
  async abandon(reason: unknown): Promise<void> {
    await this.interrupt(reason)
    void this.end()
  }

  #sendInTurn(send: () => Promise<unknown>): Promise<unknown> {
    const generation = this.#generation
    return this.#enqueue(async () => {
      if (generation !== this.#generation) throw generation.reason
      try {
        return await (this.#running = send())
      } catch (error) {
        throw generation === this.#generation ? error : generation.reason
      } finally {
        this.#running = undefined
        // A request that is still on its way would otherwise cancel the next statement.
        if (this.#cancelling) await this.#cancelling
      }
    })
  }

  async #cancel(statement: Promise<unknown>): Promise<void> {
    const ended = Promise.allSettled([statement])
    await withTimeout(CANCEL_TIMEOUT_MS, async (signal) => {
      // PostgreSQL ignores a request that arrives before the statement has begun, so the request is repeated.
      while (this.#running === statement) {
        await this.#sendCancelRequest(signal)
        await Promise.race([ended, delay(CANCEL_INTERVAL_MS)])
      }
    }).catch(() => this.connection.stream.destroy())
  }

  /** The driver's own way to do this is deprecated, and does not tell when the server has received the request. */
  async #sendCancelRequest(signal: AbortSignal): Promise<void> {
    const { host, port } = this
    const address = host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : { host, port }
    const request = Buffer.from(Int32Array.of(16, CANCEL_REQUEST_CODE, this.processID, this.secretKey).buffer)
    const socket = createConnection({ ...address, signal }).resume()
    socket.write(endianness() === 'LE' ? request.swap32() : request)
    await once(socket, 'close')
  }
}
