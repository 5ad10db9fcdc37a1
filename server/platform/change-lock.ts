// The one lock under which all changes run, and the bounds on waiting for it and on keeping it.
import { addAbortListener } from 'node:events'
import { runUntilAborted } from './abort.ts'
import type { App } from './app.ts'
import type { Db } from './database/client.ts'
import { LOCKS } from './database/locks.ts'
import { Refusal } from './errors.ts'
import { createQueue } from './queue.ts'
import { SECOND } from './time.ts'

/** PostgreSQL ends a change by itself this long after its deadline, in case the whole process has stopped. */
const BACKSTOP_MS = 5 * SECOND

/** The name of the connection tells other servers who has the lock. */
const TAKE_LOCK_SQL = `
  SELECT pg_advisory_xact_lock($1), set_config('application_name', $2, true),
    set_config('idle_in_transaction_session_timeout', $3, true), set_config('statement_timeout', $3, true)`

const FIND_HOLDER_SQL = `
  SELECT application_name AS holder FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE locktype = 'advisory' AND granted AND datname = current_database() AND (classid::int8 << 32) + objid::int8 = $1`

export interface LockRequest {
  /** Who wants the lock, for the log. */
  readonly holder: string
  /** How long they may keep it. The default is the setting `timeouts.changeMs`. */
  readonly timeoutMs?: number | undefined
}

/** The signal aborts if the transaction is rolled back while the work is still going on. */
type LockedWork<Result> = (tx: Db, signal: AbortSignal) => Promise<Result>

export type WithChangeLock = <Result>(request: LockRequest, work: LockedWork<Result>) => Promise<Result>

export function createChangeLock(getApp: () => App): WithChangeLock {
  // Changes wait in this queue first. If they waited for the database lock, they could use up the connection pool.
  const enqueue = createQueue()

  return async (request, work) => {
    const app = getApp()
    const { db, config, metrics } = app
    const { holder, timeoutMs = config.timeouts.changeMs } = request
    const expiry = new AbortController()
    const { signal } = expiry
    const callerSignal = db.currentSignal()
    callerSignal?.throwIfAborted()
    using _listener = callerSignal && addAbortListener(callerSignal, () => expiry.abort(callerSignal.reason))
    // The stack shows which code asked for the lock.
    const origin = new Error('The change began here')

    const endWait = metrics.lockWaitSeconds.startTimer()
    let timer = setTimeout(() => expiry.abort(giveUpWaiting(app, holder)), config.timeouts.lockWaitMs)
    let endHold: (() => void) | undefined

    async function lockAndWork(tx: Db) {
      await tx.prepared.query(TAKE_LOCK_SQL, [LOCKS.changes, `muster: ${holder}`, timeoutMs + BACKSTOP_MS])
      signal.throwIfAborted()
      endWait()
      endHold = metrics.lockHoldSeconds.startTimer()
      clearTimeout(timer)
      timer = setTimeout(() => expiry.abort(giveUpHolding(app, request, origin)), timeoutMs)
      return work(tx, signal)
    }

    const turn = Promise.withResolvers<void>()
    const result = enqueue(() => {
      turn.resolve()
      return db.runInScope({ signal }, () => db.transaction(lockAndWork))
    })
    try {
      // Only the wait in the queue is cut short here. A transaction that has begun says itself whether it committed.
      await runUntilAborted([signal], () => Promise.race([turn.promise, result]))
      return await result
    } finally {
      result.catch(() => undefined)
      clearTimeout(timer)
      if (endHold) endHold()
      else endWait()
    }
  }
}

function giveUpWaiting({ db, config, log }: App, waiter: string): Refusal {
  const { lockWaitMs } = config.timeouts
  void db
    .runInScope({}, () => db.query<{ holder: string }>(FIND_HOLDER_SQL, [LOCKS.changes]))
    .catch(() => [])
    .then(([row]) =>
      log.error({ waiter, holder: row?.holder, lockWaitMs }, 'A change gave up waiting for the lock'),
    )
  return new Refusal({
    code: 'busy',
    message: `Other changes kept this one waiting for ${lockWaitMs} ms (timeouts.lockWaitMs). Nothing was changed. Try again later.`,
  })
}

function giveUpHolding({ config, log }: App, request: LockRequest, origin: Error): Refusal {
  const { holder, timeoutMs = config.timeouts.changeMs } = request
  const setting = request.timeoutMs === undefined ? ' (timeouts.changeMs)' : ''
  log.error({ holder, timeoutMs, stack: origin.stack }, 'A change took too long and was rolled back')
  return new Refusal({
    code: 'timeout',
    message: `The change took longer than ${timeoutMs} ms${setting}, so it was rolled back.`,
  })
}
