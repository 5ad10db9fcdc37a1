import { AsyncLocalStorage } from 'node:async_hooks'
import type { Actor } from './access/actor.ts'
import type { App } from './app.ts'
import type { Db } from './database/client.ts'
import { LOCKS } from './database/locks.ts'
import type { NewEvent } from './events/catalogue.ts'
import { appendEvents } from './events/log.ts'
import { createQueue, type Queue } from './queue.ts'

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

/** The work of a change, or of one attempt within it. */
interface Frame {
  /** Emptied when the work ends, because a timer or a stray promise can carry the frame further. */
  change: Change | undefined
  readonly parent: Frame | undefined
  /** Savepoints nest and cannot overlap, so attempts that are begun together take turns. */
  readonly enqueueAttempt: Queue
}

const isOpen = (frame: Frame | undefined): boolean =>
  frame?.change !== undefined && (!frame.parent || isOpen(frame.parent))

function assertOpen(frame: Frame | undefined): asserts frame {
  if (!isOpen(frame)) throw new Error('The transaction has ended')
}

/**
 * Changes take turns, across all processes. So what a change has checked stays true until it commits, no two
 * deadlock, and the event log has no gaps that fill later. The price is that a change must be quick: hash
 * passwords and run filters before it begins.
 */
export function createChanges(getApp: () => App): Changes {
  // Waiting here first keeps the waiters from taking every connection in the pool.
  const enqueueChange = createQueue()
  const frames = new AsyncLocalStorage<Frame>()

  async function runInFrame<Result>(change: Change, parent: Frame | undefined, work: () => Promise<Result>) {
    const frame: Frame = { change, parent, enqueueAttempt: createQueue() }
    try {
      return await frames.run(frame, work)
    } finally {
      frame.change = undefined
    }
  }

  async function runChange<Result>(tx: Db, actor: Actor, work: (change: Change) => Promise<Result>) {
    await tx.query('SELECT pg_advisory_xact_lock($1)', [LOCKS.changes])
    const app = getApp()
    const events: NewEvent[] = []
    let attempts = 0

    async function attempt<Part>(parent: Frame, part: () => Promise<Part>): Promise<Part> {
      assertOpen(parent)
      const emitted = events.length
      const savepoint = `attempt_${attempts++}`
      await tx.query(`SAVEPOINT ${savepoint}`)
      try {
        const result = await runInFrame(change, parent, part)
        assertOpen(parent)
        await tx.query(`RELEASE ${savepoint}`)
        return result
      } catch (error) {
        // A part that outlived its parent has been undone with it, and the change has moved on.
        if (!isOpen(parent)) throw error
        events.length = emitted
        await tx.query(`ROLLBACK TO ${savepoint}; RELEASE ${savepoint}`)
        throw error
      }
    }

    const change: Change = {
      ...tx,
      app,
      actor,
      now: app.now(),
      emit: (event) => void events.push(event),
      async attempt(part) {
        const parent = frames.getStore()
        assertOpen(parent)
        return parent.enqueueAttempt(() => attempt(parent, part))
      },
    }
    const result = await runInFrame(change, undefined, () => work(change))
    await appendEvents(tx, events, actor, change.now)
    return result
  }

  function currentChange(): Change | undefined {
    const frame = frames.getStore()
    return isOpen(frame) ? frame?.change : undefined
  }

  return {
    currentChange,
    change(actor, work) {
      const outer = currentChange()
      if (outer) return work({ ...outer, actor })
      return enqueueChange(() => getApp().db.transaction((tx) => runChange(tx, actor, work)))
    },
  }
}
