import type pg from 'pg'
import { Connection } from '../database/connection.ts'
import type { Log } from '../log.ts'
import { createQueue } from '../queue.ts'
import { SECOND } from '../time.ts'
import { EVENT_CHANNEL } from './log.ts'

const TIMEOUT_MS = 5 * SECOND

/** This process's one long-lived connection. It is notified of new events, and it keeps durable readers' locks. */
export class Listener {
  readonly #url: string
  readonly #log: Log
  readonly #onEvents: () => void
  readonly #enqueue = createQueue()
  #client: pg.Client | undefined
  #lockNames = new Set<string>()
  #connectionLost = new AbortController()

  constructor(url: string, log: Log, onEvents: () => void) {
    this.#url = url
    this.#log = log
    this.#onEvents = onEvents
  }

  /** Aborts when the locks that this process has now are lost. */
  get locksLost(): AbortSignal {
    return this.#connectionLost.signal
  }

  /** Connects, unless it is connected already. */
  connect(): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#client) return
      const client = new Connection({
        connectionString: this.#url,
        application_name: 'muster events',
        connectionTimeoutMillis: TIMEOUT_MS,
        query_timeout: TIMEOUT_MS,
        keepAlive: true,
        keepAliveInitialDelayMillis: TIMEOUT_MS,
      })
      client.on('error', (error) => this.#handleConnectionLoss(client, error))
      client.on('notification', this.#onEvents)
      await client.connect()
      this.#client = client
      this.#connectionLost = new AbortController()
      // TCP sends no keep-alive while a notification is unacknowledged, so that case needs its own timeout.
      await this.#query(client, `SET tcp_user_timeout = 60000; LISTEN ${EVENT_CHANNEL}`)
    })
  }

  /** Takes a lock for as long as the connection lasts, and says whether this process has it. */
  async tryLock(name: string): Promise<boolean> {
    if (this.#lockNames.has(name)) return true
    return this.#enqueue(async () => {
      if (!this.#client) return false
      const lockNames = this.#lockNames
      const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS taken'
      const [row] = await this.#query(this.#client, sql, [`muster ${name}`])
      if (row?.taken) lockNames.add(name)
      return lockNames.has(name)
    })
  }

  close(): Promise<void> {
    return this.#enqueue(async () => this.#client?.end())
  }

  async #query(client: pg.Client, text: string, values?: unknown[]) {
    try {
      return (await client.query<{ taken?: boolean }>(text, values)).rows
    } catch (error) {
      this.#handleConnectionLoss(client, error)
      throw error
    }
  }

  #handleConnectionLoss(client: pg.Client, error: unknown): void {
    if (this.#client !== client) return
    this.#log.warn({ err: error }, 'The connection that listens for events was lost')
    this.#client = undefined
    this.#lockNames = new Set()
    this.#connectionLost.abort()
    client.end().catch(() => undefined)
  }
}
