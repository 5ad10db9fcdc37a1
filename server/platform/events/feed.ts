import { setImmediate as nextTurn } from 'node:timers/promises'
import { chunk } from 'es-toolkit'
import type { Database } from '../database/client.ts'
import type { Log } from '../log.ts'
import { SECOND, pauseUntilWoken } from '../time.ts'
import type { LoggedEvent } from './catalogue.ts'
import { Listener } from './listener.ts'
import { latestEventId, readEvents, type EventFilter } from './log.ts'

const MAX_EVENTS_IN_MEMORY = 5000
/** Notifications are lost while the connection is down, so the feed also polls the log at this interval. */
const POLL_MS = SECOND
/**
 * Waking thousands of subscribers at once would delay every request, and their garbage would survive V8's cheap
 * collections.
 */
const WAKE_BATCH_SIZE = 250

/**
 * Follows the event log for all its consumers in this process: durable readers and subscriptions. Each consumer
 * keeps only its own position and pulls events from the feed, from memory while it keeps up and from the database
 * when it falls behind. So a slow consumer costs no memory.
 */
export class EventFeed {
  readonly listener: Listener
  readonly #db: Database
  readonly #log: Log
  readonly #waiters = new Set<() => void>()
  /** Every event in `(#floor, #head]`. */
  #recent: LoggedEvent[] = []
  #floor = 0
  #head = 0
  #timer: NodeJS.Timeout | undefined
  #fetching: Promise<void> | undefined
  #isBehind = false
  #isFailing = false

  constructor(db: Database, log: Log) {
    this.#db = db
    this.#log = log
    this.listener = new Listener(db.url, log, () => this.#fetch())
  }

  /** The id of the newest event that this process has seen. */
  get head(): number {
    return this.#head
  }

  /** How many consumers are waiting for an event. */
  get waiting(): number {
    return this.#waiters.size
  }

  /** Whether the last read of the log failed. */
  get isFailing(): boolean {
    return this.#isFailing
  }

  async start(): Promise<void> {
    this.#floor = this.#head = await latestEventId(this.#db)
    this.#timer = setInterval(() => this.#fetch(), POLL_MS)
    await this.listener.connect()
    this.#fetch()
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer)
    this.#timer = undefined
    await this.#fetching
    await this.listener.close()
  }

  /** Reads up to `limit` matching events after a position, and returns them with the consumer's next position. */
  async read(after: number, filter: EventFilter, limit: number) {
    const through = Math.max(after, this.#head)
    const isFromMemory = after >= this.#floor
    const events = isFromMemory
      ? this.since(after, filter).slice(0, limit)
      : await readEvents(this.#db, { after, through, limit }, filter)
    return { events, position: events[limit - 1]?.id ?? through, isFromMemory }
  }

  /** Returns the matching events after a position that are still in memory. */
  since(after: number, { types, userId }: EventFilter = {}): LoggedEvent[] {
    return this.#recent
      .slice(this.#recent.findLastIndex(({ id }) => id <= after) + 1)
      .filter((event) => (types?.includes(event.type) ?? true) && (userId ?? event.userId) === event.userId)
  }

  /** Waits until there is an event after a position, the time is up, or the signal aborts. */
  wait(after: number, milliseconds: number, signal: AbortSignal): Promise<void> {
    return this.#head > after ? Promise.resolve() : pauseUntilWoken(this.#waiters, milliseconds, signal)
  }

  #fetch(): void {
    this.#isBehind = true
    if (this.#fetching || !this.#timer) return
    this.#fetching = this.#catchUp().finally(() => {
      this.#fetching = undefined
      if (this.#isBehind && !this.#isFailing) this.#fetch()
    })
  }

  async #catchUp(): Promise<void> {
    try {
      this.#isBehind = false
      await this.listener.connect()
      const events = await readEvents(this.#db, { after: this.#head, limit: MAX_EVENTS_IN_MEMORY })
      this.#isFailing = false
      const newest = events.at(-1)
      if (!newest) return
      this.#isBehind ||= events.length === MAX_EVENTS_IN_MEMORY
      this.#head = newest.id
      this.#recent.push(...events)
      this.#floor =
        this.#recent.splice(0, this.#recent.length - MAX_EVENTS_IN_MEMORY).at(-1)?.id ?? this.#floor
      for (const [index, batch] of chunk([...this.#waiters], WAKE_BATCH_SIZE).entries()) {
        if (index > 0) await nextTurn()
        for (const wake of batch) wake()
      }
    } catch (error) {
      if (!this.#isFailing) this.#log.warn({ err: error }, 'Cannot read the event log')
      this.#isFailing = true
    }
  }
}
