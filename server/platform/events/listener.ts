import pg from 'pg'
import { KEEPALIVE_OPTIONS } from '../database/locks.ts'
import type { Log } from '../log.ts'
import { createQueue } from '../queue.ts'
import { SECOND, withTimeout } from '../time.ts'
import { EVENT_CHANNEL } from './log.ts'

const PATIENCE_MS = 5 * SECOND

/** This process's one lasting connection. It hears of new events, and holds the locks of durable readers. */
export class Listener {
  readonly #url: string
  readonly #log: Log
  readonly #onEvents: () => void
  readonly #enqueue = createQueue()
  #client: pg.Client | undefined
  #held = new Set<string>()
  #tenure = new AbortController()

  constructor(url: string, log: Log, onEvents: () => void) {
    this.#url = url
    this.#log = log
    this.#onEvents = onEvents
  }

  /** Aborts when the locks that are held now are lost. */
  get locksLost(): AbortSignal {
    return this.#tenure.signal
  }

  /** Connects, unless it is connected already. */
  connect(): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#client) return
      const client = new pg.Client({
        connectionString: this.#url,
        application_name: 'muster events',
        connectionTimeoutMillis: PATIENCE_MS,
        keepAlive: true,
        keepAliveInitialDelayMillis: PATIENCE_MS,
        // While a notification is unacknowledged, no keep-alive is sent.
        options: `${KEEPALIVE_OPTIONS} -c tcp_user_timeout=60000`,
      })
      client.on('error', (error) => this.#lose(client, error))
      client.on('notification', this.#onEvents)
      await client.connect()
      this.#client = client
      this.#tenure = new AbortController()
      await this.#query(client, `LISTEN ${EVENT_CHANNEL}`)
    })
  }

  /** Takes a lock for as long as the connection lasts, and says whether this process has it. */
  async tryLock(name: string): Promise<boolean> {
    if (this.#held.has(name)) return true
    return this.#enqueue(async () => {
      if (!this.#client) return false
      const held = this.#held
      const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS taken'
      const [row] = await this.#query(this.#client, sql, [`muster ${name}`])
      if (row?.taken) held.add(name)
      return held.has(name)
    })
  }

  close(): Promise<void> {
    return this.#enqueue(async () => this.#client?.end())
  }

  async #query(client: pg.Client, text: string, values?: unknown[]) {
    try {
      return (await withTimeout(PATIENCE_MS, () => client.query<{ taken?: boolean }>(text, values))).rows
    } catch (error) {
      this.#lose(client, error)
      throw error
    }
  }

  #lose(client: pg.Client, error: unknown): void {
    if (this.#client !== client) return
    this.#log.warn({ err: error }, 'The connection that listens for events was lost')
    this.#client = undefined
    this.#held = new Set()
    this.#tenure.abort()
    client.end().catch(() => undefined)
  }
}
