import { AsyncLocalStorage } from 'node:async_hooks'
import type { Actor } from './access/actor.ts'
import { recheckActor, type ReloadActor } from './access/recheck.ts'
import type { App } from './app.ts'
import { createChangeLock, type LockRequest } from './change-lock.ts'
import type { Db } from './database/client.ts'
import type { NewEvent } from './events/catalogue.ts'
import { appendEvents } from './events/log.ts'
import { createQueue, type SerialQueue } from './queue.ts'

/** What the brake knows of all the moves of one kind in one place, while it sees only a batch of them. */
interface MoveTotals {
  readonly due: number
  /** If any would be held, each batch is held, although one batch alone may be within the limits. */
  readonly held: number
  /** The number of members before the first batch. */
  readonly members: number
}

/** The totals of moves that are too many for one change, by the brake's `formatSubject`. */
export type PlannedMoves = Readonly<Record<string, MoveTotals>>

export interface BatchPlan {
  readonly userIds: readonly number[]
  /** This is not needed for a single batch. */
  readonly moves?: PlannedMoves
}

/** An edit that affects many users is rehearsed several times, each time for a slice of the users. */
export interface RehearsalOptions {
  /** The plans of the work that is too large for one change, by its kind. The rehearsals of an edit share them. */
  readonly plans: Map<string, BatchPlan>
  readonly slice?: { readonly from: number; readonly to: number } | undefined
}

/** What is kept of a change that is made only to see its effects, and is then rolled back. */
export interface Rehearsal extends RehearsalOptions {
  readonly events: readonly NewEvent[]
  /** The brake lets everything pass in a rehearsal, and notes here the keys of what it would have held. */
  readonly heldKeys: Set<string>
}

/** A transaction that changes the community. */
export interface Change extends Db {
  readonly app: App
  readonly actor: Actor
  readonly now: Date
  readonly rehearsal?: Rehearsal | undefined
  readonly plannedMoves?: PlannedMoves
  /** Runs a task once the change has committed, and before `app.change` returns. */
  afterCommit(task: () => Promise<void>): void
  /** Records an event, which commits with the change or not at all. */
  emit(event: NewEvent): void
  /** Runs a part of the work that may fail by itself. If the part throws, its writes and events are undone. */
  attempt<Result>(work: () => Promise<Result>): Promise<Result>
}

export interface Changes {
  /**
   * Makes a change. When called inside another change, the work becomes a part of the outer change. An actor with a
   * credential is read again once the lock is taken, as `recheckActor` describes. A change that waits or takes too
   long is refused and rolled back.
   */
  readonly change: <Result>(
    actor: Actor,
    work: (change: Change) => Promise<Result>,
    lock?: Partial<LockRequest>,
  ) => Promise<Result>
  /** Makes a change, and rolls it back. The work can read its effects, and returns what it has learned. */
  readonly rehearse: <Result>(
    actor: Actor,
    options: RehearsalOptions,
    work: (change: Change, rehearsal: Rehearsal) => Promise<Result>,
  ) => Promise<Result>
  /**
   * The change within which the caller is running, if any. It throws if that change was rolled back without waiting
   * for the caller, whose further writes would otherwise be committed one by one.
   */
  readonly currentChange: () => Change | undefined
}

/** The work of a change, or of one attempt within it. */
interface Frame {
  /** This is cleared when the work ends, because a timer or an unawaited promise can still refer to the frame. */
  change: Change | undefined
  readonly parent: Frame | undefined
  /** Aborts if the change is rolled back while its work is still going on. */
  readonly signal: AbortSignal
  /** Savepoints can nest but cannot overlap, so attempts that start together run one at a time. */
  readonly enqueueAttempt: SerialQueue
}

const isOpen = (frame: Frame | undefined): boolean =>
  frame?.change !== undefined && (!frame.parent || isOpen(frame.parent))

function assertOpen(frame: Frame | undefined): asserts frame {
  if (!isOpen(frame)) throw new Error('The transaction has ended')
}

/**
 * Changes run one at a time, across all processes. So whatever a change has checked stays true until it commits,
 * two changes never deadlock, and the event log has no gaps that fill later. The price is that a change must be
 * quick: hash passwords and run filters before it begins.
 */
export function createChanges(getApp: () => App, reloadActor: ReloadActor): Changes {
  const withLock = createChangeLock(getApp)
  const frames = new AsyncLocalStorage<Frame>()
  // Each mutation, and each request to a route, has an actor object of its own.
  const committedActors = new WeakSet<Actor>()

  const recheck = async (tx: Db, actor: Actor): Promise<Actor> =>
    actor.credential
      ? recheckActor(actor, await reloadActor(getApp(), tx, actor), committedActors.has(actor))
      : actor

  async function runInFrame<Result>(
    start: Pick<Frame, 'change' | 'parent' | 'signal'>,
    work: () => Promise<Result>,
  ) {
    const frame: Frame = { ...start, enqueueAttempt: createQueue() }
    try {
      return await frames.run(frame, work)
    } finally {
      frame.change = undefined
    }
  }

  async function runChange<Result>(
    tx: Db,
    signal: AbortSignal,
    admitted: Actor,
    work: (change: Change) => Promise<Result>,
    rehearsal?: Rehearsal & { events: NewEvent[] },
  ) {
    const actor = await recheck(tx, admitted)
    const app = getApp()
    const events = rehearsal?.events ?? []
    const tasks: (() => Promise<void>)[] = []
    let attempts = 0

    async function attempt<Part>(parent: Frame, part: () => Promise<Part>): Promise<Part> {
      assertOpen(parent)
      const emitted = events.length
      const savepoint = `attempt_${attempts++}`
      await tx.query(`SAVEPOINT ${savepoint}`)
      try {
        const result = await runInFrame({ change, parent, signal }, part)
        assertOpen(parent)
        await tx.query(`RELEASE ${savepoint}`)
        return result
      } catch (error) {
        // If the part outlived its parent, it was rolled back with the parent, and its savepoint is gone.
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
      rehearsal,
      afterCommit: (task) => void tasks.push(task),
      emit: (event) => void events.push(event),
      async attempt(part) {
        const parent = frames.getStore()
        assertOpen(parent)
        return parent.enqueueAttempt(() => attempt(parent, part))
      },
    }
    const result = await runInFrame({ change, parent: undefined, signal }, () => work(change))
    if (!rehearsal) await appendEvents(tx, events, actor, change.now)
    return { result, tasks }
  }

  function currentChange(): Change | undefined {
    const frame = frames.getStore()
    frame?.signal.throwIfAborted()
    return isOpen(frame) ? frame?.change : undefined
  }

  return {
    currentChange,
    rehearse: (actor, options, work) =>
      withLock({ holder: `a forecast for ${actor.name}` }, async (tx, signal) => {
        const rehearsal = { ...options, events: [], heldKeys: new Set<string>() }
        await tx.query('SAVEPOINT rehearsal')
        const { result } = await runChange(tx, signal, actor, (change) => work(change, rehearsal), rehearsal)
        await tx.query('ROLLBACK TO rehearsal')
        return result
      }),
    async change(actor, work, lock) {
      const outer = currentChange()
      if (outer) {
        const isRechecked = actor.credential && actor.credential === outer.actor.credential
        return work(isRechecked ? outer : { ...outer, actor: await recheck(outer, actor) })
      }
      const { result, tasks } = await withLock({ holder: actor.name, ...lock }, (tx, signal) =>
        runChange(tx, signal, actor, work),
      )
      committedActors.add(actor)
      for (const task of tasks) await task()
      return result
    },
  }
}
