import type { Actor } from './access/actor.ts'
import type { App } from './app.ts'
import type { Db } from './database/client.ts'
import { LOCKS } from './database/locks.ts'
import type { NewEvent } from './events/catalogue.ts'
import { appendEvents } from './events/log.ts'
import { createQueue } from './queue.ts'

/** A transaction that changes the community. */
export interface Change extends Db {
  readonly app: App
  readonly actor: Actor
  readonly now: Date
  /** Records an event, which commits with the change or not at all. */
  emit(event: NewEvent): void
}

export type RunChange = <Result>(actor: Actor, work: (change: Change) => Promise<Result>) => Promise<Result>

/**
 * Changes take turns, across all processes. So what a change has checked stays true until it commits, no two
 * deadlock, and the event log has no gaps that fill later. The price is that a change must be quick: hash
 * passwords and run filters before it begins.
 */
export function changeRunner(getApp: () => App): RunChange {
  // Waiting here first keeps the waiters from taking every connection in the pool.
  const turn = createQueue()

  return (actor, work) =>
    turn(() => {
      const app = getApp()
      return app.db.transaction(async (tx) => {
        await tx.query('SELECT pg_advisory_xact_lock($1)', [LOCKS.changes])
        const now = app.now()
        const events: NewEvent[] = []
        const result = await work({ ...tx, app, actor, now, emit: (event) => void events.push(event) })
        await appendEvents(tx, events, actor, now)
        return result
      })
    })
}
