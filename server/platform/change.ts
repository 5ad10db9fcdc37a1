import { AsyncLocalStorage } from 'node:async_hooks'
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
  /** Does a part of the work that may fail alone. If it throws, its writes and events are undone. */
  attempt<Result>(work: () => Promise<Result>): Promise<Result>
}

export interface Changes {
  /** Makes a change. Called from within another, it becomes a part of that one. */
  readonly change: <Result>(actor: Actor, work: (change: Change) => Promise<Result>) => Promise<Result>
  /** The change within which the caller is running, if any. */
  readonly currentChange: () => Change | undefined
}

/**
 * Changes take turns, across all processes. So what a change has checked stays true until it commits, no two
 * deadlock, and the event log has no gaps that fill later. The price is that a change must be quick: hash
 * passwords and run filters before it begins.
 */
export function createChanges(getApp: () => App): Changes {
  // Waiting here first keeps the waiters from taking every connection in the pool.
  const turn = createQueue()
  // Emptied when the work ends, because a timer or a stray promise can carry it further.
  const scope = new AsyncLocalStorage<{ change: Change | undefined }>()

  async function within<Result>(change: Change, work: () => Promise<Result>): Promise<Result> {
    const holder: { change: Change | undefined } = { change }
    try {
      return await scope.run(holder, work)
    } finally {
      holder.change = undefined
    }
  }

  async function perform<Result>(tx: Db, actor: Actor, work: (change: Change) => Promise<Result>) {
    await tx.query('SELECT pg_advisory_xact_lock($1)', [LOCKS.changes])
    const app = getApp()
    const events: NewEvent[] = []
    const change: Change = {
      ...tx,
      app,
      actor,
      now: app.now(),
      emit: (event) => void events.push(event),
      async attempt(part) {
        const emitted = events.length
        await tx.query('SAVEPOINT attempt')
        try {
          const result = await within(change, part)
          await tx.query('RELEASE attempt')
          return result
        } catch (error) {
          events.length = emitted
          await tx.query('ROLLBACK TO attempt; RELEASE attempt')
          throw error
        }
      },
    }
    const result = await within(change, () => work(change))
    await appendEvents(tx, events, actor, change.now)
    return result
  }

  const currentChange = () => scope.getStore()?.change
  return {
    currentChange,
    change(actor, work) {
      const outer = currentChange()
      if (outer) return work({ ...outer, actor })
      return turn(() => getApp().db.transaction((tx) => perform(tx, actor, work)))
    },
  }
}
