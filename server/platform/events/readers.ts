import { setTimeout as sleep } from 'node:timers/promises'
import { createCutOffSignal, runUntilAborted } from '../abort.ts'
import type { App } from '../app.ts'
import type { Loop } from '../background.ts'
import { findSettledEventId } from '../batched-work.ts'
import { MINUTE, pause, SECOND } from '../time.ts'
import { isEvent, type LoggedEvent } from './catalogue.ts'
import { loadReaderCursor, recordReaderFailure, saveReaderPosition, type ReaderCursor } from './cursors.ts'
import { readEvents } from './log.ts'
import { isDirectOrigin } from './origin.ts'

const MIN_RETRY_DELAY_MS = 250
const MAX_RETRY_DELAY_MS = 5 * MINUTE
const LOCK_RETRY_MS = SECOND
const WHOLE_EDIT_POLL_MS = 100
const SKIP_BATCH_SIZE = 100

/** Acts on committed events: at least once, in order, in one server at a time, and across restarts. */
export interface Reader {
  /** The reader's position in the log is stored under this name. */
  readonly name: string
  readonly types: readonly string[]
  /** The maximum number of events for one call of `handle`. Events that arrive during a call form the next batch. */
  readonly batchSize: number
  /** Makes it wait while an edit is carried out in batches, so that it gets all the events of the edit together. */
  readonly waitsForWholeEdits?: boolean
  /**
   * If this throws, it gets the same events again after a delay. Other readers continue. The signal aborts when a
   * stopping server can wait no longer, and when an admin skips the event.
   */
  handle(events: readonly LoggedEvent[], signal: AbortSignal): Promise<void>
}

export const PLUGIN_READER_PREFIX = 'plugins/'

/** Only a plugin's handler may skip an event. The server's own readers decide who has access. */
export const isSkippableReader = (name: string): boolean => name.startsWith(PLUGIN_READER_PREFIX)

/** Gives new readers a position at the end of the log. Commands also call this, so that their events are not missed. */
export async function registerReaders(app: App, readers: readonly Reader[]): Promise<void> {
  app.readerNames = readers.map(({ name }) => name)
  await app.db.query(
    `INSERT INTO event_cursors (reader, position)
     SELECT unnest($1::text[]), (SELECT coalesce(max(id), 0) FROM events) ON CONFLICT DO NOTHING`,
    [app.readerNames],
  )
}

/** Takes a reader's lock unless another server has it, and returns whether this server runs the reader. */
export const tryLockReader = (app: App, name: string): Promise<boolean> =>
  app.feed.listener.tryLock(`reader ${name}`)

export const readerLoops = (app: App, readers: readonly Reader[]): Loop[] =>
  readers.map((reader) => (stop) => runReader(app, reader, stop))

async function runReader(app: App, reader: Reader, stop: AbortSignal): Promise<void> {
  const { db, feed } = app
  const { name } = reader
  const cutOff = createCutOffSignal(stop, app.config.shutdown.timeoutMs)
  let cursor: ReaderCursor | undefined
  let failures = 0
  app.metrics.handlerFailures.inc({ reader: name }, 0)

  while (!stop.aborted) {
    let events: readonly LoggedEvent[] = []
    try {
      if (!(await tryLockReader(app, name))) {
        cursor = undefined
        await pause(LOCK_RETRY_MS, stop)
        continue
      }
      cursor ??= await loadReaderCursor(db, name)

      const next = await readNextEvents(app, reader, cursor.position, stop)
      events = next.events
      if (events.length > 0) {
        using skip = watchForSkip(app, name, cursor.failedEventId)
        await runUntilAborted([cutOff, skip.signal], (signal) => reader.handle(next.events, signal))
      }
      if (next.position > cursor.position) {
        const hasHandled = events.length > 0
        events = []
        cursor = { position: next.position }
        await saveReaderPosition(db, { reader: name, position: next.position, hasHandled })
      }
      failures = 0
      await feed.wait(cursor.position, MINUTE, stop)
    } catch (error) {
      if (cutOff.aborted) app.log.warn({ err: error, reader: name }, 'An event handler was cut off')
      if (stop.aborted) return
      const [event] = events
      if (event) cursor = undefined
      if (!(await reportFailure(app, name, event, error))) {
        failures = 0
        continue
      }
      using skip = watchForSkip(app, name, event?.id)
      const delayMs = Math.min(MIN_RETRY_DELAY_MS * 2 ** failures++, MAX_RETRY_DELAY_MS)
      await pause(delayMs, AbortSignal.any([stop, skip.signal]))
      if (skip.signal.aborted) failures = 0
    }
  }
}

async function readNextEvents(app: App, reader: Reader, after: number, stop: AbortSignal) {
  const read = () => app.feed.read(after, { types: reader.types }, reader.batchSize)
  const next = await read()
  if (!reader.waitsForWholeEdits || next.events.every(({ origin }) => isDirectOrigin(origin))) return next

  let end: number | undefined
  while ((end = await findSettledEventId(app)) === undefined)
    await sleep(WHOLE_EDIT_POLL_MS, undefined, { signal: stop })
  if (end <= next.position) return next
  const events = await readEvents(
    app.db,
    { after, through: end, limit: reader.batchSize },
    { types: reader.types },
  )
  return { events, position: events[reader.batchSize - 1]?.id ?? end }
}

/** Stores, counts and logs a failure. Returns false instead if the event has been skipped meanwhile. */
async function reportFailure(app: App, reader: string, event: LoggedEvent | undefined, error: unknown) {
  // If the database is down, the failure is only logged.
  const isCurrent = !event || (await recordReaderFailure(app, reader, event.id, error).catch(() => true))
  if (!isCurrent) return false
  app.metrics.handlerFailures.inc({ reader })
  const advice =
    event && isSkippableReader(reader)
      ? `A superuser can skip the event on the console's Plugins page, or with skipEvent(input: { reader: "${reader}", eventId: "${event.id}" }).`
      : undefined
  app.log.warn(
    { err: error, reader, eventId: event?.id, eventType: event?.type, advice },
    'An event handler failed',
  )
  return true
}

/** Gives a signal that aborts when an admin skips the event, on any server. Disposing of the result ends the watch. */
function watchForSkip({ feed }: App, reader: string, eventId: number | undefined) {
  const [skipped, ended] = [new AbortController(), new AbortController()]
  const isSkip = (event: LoggedEvent) =>
    isEvent(event, 'event_skipped') && event.data.reader === reader && Number(event.data.eventId) === eventId

  async function watch(position: number): Promise<void> {
    while (!ended.signal.aborted) {
      const next = await feed.read(position, { types: ['event_skipped'] }, SKIP_BATCH_SIZE)
      if (next.events.some(isSkip)) return skipped.abort(new Error('An admin has skipped the event'))
      position = next.position
      await feed.wait(position, MINUTE, ended.signal)
    }
  }
  // If the log cannot be read, the reader learns of a skip from its cursor, before its next attempt.
  if (eventId !== undefined && isSkippableReader(reader)) watch(eventId).catch(() => undefined)
  return { signal: skipped.signal, [Symbol.dispose]: () => ended.abort() }
}
