import type { App } from '../app.ts'
import type { Loop } from '../background.ts'
import { MINUTE, pause, SECOND } from '../time.ts'
import type { LoggedEvent } from './catalogue.ts'

const MIN_RETRY_DELAY_MS = 250
const MAX_RETRY_DELAY_MS = 5 * MINUTE
const LOCK_RETRY_MS = SECOND

/** Acts on committed events: at least once, in order, in one server at a time, and across restarts. */
export interface Reader {
  /** The reader's position in the log is stored under this name. */
  readonly name: string
  readonly types: readonly string[]
  /** The maximum number of events for one call of `handle`. Events that arrive during a call form the next batch. */
  readonly batchSize: number
  /** If this throws, it gets the same events again after a delay. Other readers continue. */
  handle(events: readonly LoggedEvent[]): Promise<void>
}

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

async function runReader(app: App, reader: Reader, signal: AbortSignal): Promise<void> {
  const { db, feed } = app
  let position: number | undefined
  let failures = 0
  app.metrics.handlerFailures.inc({ reader: reader.name }, 0)

  while (!signal.aborted) {
    try {
      if (!(await tryLockReader(app, reader.name))) {
        position = undefined
        await pause(LOCK_RETRY_MS, signal)
        continue
      }
      const where = { reader: reader.name }
      position ??= Number((await db.prisma.eventCursor.findUniqueOrThrow({ where })).position)

      const next = await feed.read(position, { types: reader.types }, reader.batchSize)
      if (next.events.length > 0) await reader.handle(next.events)
      if (next.position > position) {
        position = next.position
        await db.prepared.query('UPDATE event_cursors SET position = $2 WHERE reader = $1', [
          reader.name,
          position,
        ])
      }
      failures = 0
      await feed.wait(position, MINUTE, signal)
    } catch (error) {
      app.metrics.handlerFailures.inc({ reader: reader.name })
      if (!signal.aborted) app.log.warn({ err: error, reader: reader.name }, 'An event handler failed')
      await pause(Math.min(MIN_RETRY_DELAY_MS * 2 ** failures++, MAX_RETRY_DELAY_MS), signal)
    }
  }
}
