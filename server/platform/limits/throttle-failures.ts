import { setTimeout as sleep } from 'node:timers/promises'
import { compact, uniqBy, unzip } from 'es-toolkit'
import type { App } from '../app.ts'
import { keyList, type SharedBatchLoader } from '../database/batches.ts'
import { hashSecret } from '../secrets.ts'
import { addMilliseconds, MINUTE, SECOND } from '../time.ts'
import { refuseTooManyAttempts, type ThrottleLimit } from './throttle.ts'

const POLL_MS = 25
const MAX_WAIT_MS = 10 * SECOND

/** An attempt that has been counted. `resetsAt` identifies the window in which it was counted. */
type Reservation = [key: string, resetsAt: Date]

/**
 * Like `throttle`, but only failures count, as for logins. An attempt is reserved before the work runs, and is
 * refunded unless the work throws an error that `isFailure` accepts.
 */
export async function throttleFailures<Result>(
  app: App,
  limits: readonly ThrottleLimit[],
  work: () => Promise<Result>,
  isFailure: (error: unknown) => boolean = () => true,
): Promise<Result> {
  const reserved = await reserveAll(
    app,
    limits.map((limit) => ({ ...limit, key: hashSecret(limit.key) })),
  )
  let hasFailed = false
  try {
    return await work()
  } catch (error) {
    hasFailed = isFailure(error)
    throw error
  } finally {
    await finishReservations(app, reserved, hasFailed)
  }
}

/** Reserves an attempt under every limit. If running attempts fill a limit, it waits, because they may be refunded. */
async function reserveAll(app: App, limits: readonly ThrottleLimit[]): Promise<Reservation[]> {
  const deadline = performance.now() + MAX_WAIT_MS
  for (;;) {
    const now = app.now()
    const reserved = await tryReserve(app, limits, now)
    if (reserved.length === limits.length) return reserved
    await finishReservations(app, reserved, false)
    for (const { key, attempts } of limits.filter(
      (limit) => !reserved.some(([reservedKey]) => reservedKey === limit.key),
    )) {
      const count = await app.db.prisma.throttle.findUnique({ where: { key } })
      const isExhausted =
        count && (count.attempts - count.pending >= attempts || performance.now() > deadline)
      if (isExhausted) refuseTooManyAttempts(count.resetsAt, now)
    }
    await sleep(POLL_MS)
  }
}

// Both statements lock their rows in the order of the keys, so that they cannot deadlock.

const KEYS = keyList('text')

/** A count of zero starts a new window. Otherwise the end of the window would reveal when somebody last succeeded. */
const RESERVE_SQL = `
  INSERT INTO throttles AS old (key, resets_at, attempts, pending)
  SELECT *, 1, 1 FROM unnest(${KEYS}, ${keyList('timestamptz', 2)}) ORDER BY 1
  ON CONFLICT (key) DO UPDATE SET
    attempts = CASE WHEN old.resets_at <= $4 THEN 1 ELSE old.attempts + 1 END,
    pending = CASE WHEN old.resets_at <= $4 THEN 1 ELSE old.pending + 1 END,
    resets_at = CASE WHEN old.resets_at <= $4 OR old.attempts = 0 THEN excluded.resets_at ELSE old.resets_at END
  WHERE old.resets_at <= $4 OR old.attempts < ($3::int[])[array_position($1, old.key)]
  RETURNING key, resets_at`

type ReservationRequest = ThrottleLimit & { readonly now: Date }

/** A statement can change a row only once, so a repeated key waits for the next statement. */
const reserveBatch: SharedBatchLoader<ReservationRequest, Reservation | undefined> = async (requests, db) => {
  const granted = new Map<ReservationRequest, Reservation | undefined>()
  while (granted.size < requests.length) {
    const round = uniqBy(
      requests.filter((request) => !granted.has(request)),
      ({ key }) => key,
    )
    const rows = await db.prepared.tuples<Reservation>(RESERVE_SQL, [
      round.map(({ key }) => key),
      round.map(({ now, windowMinutes }) => addMilliseconds(now, windowMinutes * MINUTE)),
      round.map(({ attempts }) => attempts),
      round[0]?.now,
    ])
    for (const request of round)
      granted.set(
        request,
        rows.find(([key]) => key === request.key),
      )
  }
  return requests.map((request) => granted.get(request))
}

const tryReserve = async ({ db }: App, limits: readonly ThrottleLimit[], now: Date) =>
  compact(await Promise.all(limits.map((limit) => db.load(reserveBatch, { ...limit, now }))))

const FINISH_SQL = `
  WITH finished AS (
    SELECT key, resets_at, count(*) AS ended, sum(is_refunded::int) AS refunded
    FROM unnest(${KEYS}, ${keyList('timestamptz', 2)}, ${keyList('bool', 3)}) AS each(key, resets_at, is_refunded) GROUP BY 1, 2
  )
  UPDATE throttles t SET pending = pending - ended, attempts = attempts - refunded FROM finished
  WHERE (t.key, t.resets_at) = (finished.key, finished.resets_at)
    AND t.key = ANY(ARRAY(SELECT key FROM throttles WHERE key = ANY(${KEYS}) ORDER BY key FOR UPDATE))`

const finishBatch: SharedBatchLoader<[...Reservation, isRefunded: boolean], void> = async (all, db) => {
  await db.prepared.query(FINISH_SQL, unzip(all))
  return all.map(() => undefined)
}

const finishReservations = ({ db }: App, reserved: readonly Reservation[], hasFailed: boolean) =>
  Promise.all(reserved.map((reservation) => db.load(finishBatch, [...reservation, !hasFailed])))
