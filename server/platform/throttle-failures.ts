import { setTimeout as sleep } from 'node:timers/promises'
import type { App } from './app.ts'
import { hashSecret } from './secrets.ts'
import { tooMany, type Limit } from './throttle.ts'
import { later, MINUTE, SECOND } from './time.ts'

const POLL_MS = 25
const LONGEST_WAIT_MS = 10 * SECOND

/** An attempt that has been counted, and the window in which. */
type Reservation = [key: string, resetsAt: Date]

/** Like `throttle`, for work whose attempt is given back unless it throws. */
export async function throttleFailures<Result>(
  app: App,
  limits: readonly Limit[],
  work: () => Promise<Result>,
): Promise<Result> {
  const reserved = await reserveAll(
    app,
    limits.map((limit) => ({ ...limit, key: hashSecret(limit.key) })),
  )
  let hasFailed = true
  try {
    const result = await work()
    hasFailed = false
    return result
  } finally {
    await settle(app, reserved, hasFailed)
  }
}

/** While an allowance is taken up by attempts that may yet succeed, it waits for them. */
async function reserveAll(app: App, limits: readonly Limit[]): Promise<Reservation[]> {
  const deadline = performance.now() + LONGEST_WAIT_MS
  for (;;) {
    const now = app.now()
    const reserved = await reserve(app, limits, now)
    if (reserved.length === limits.length) return reserved
    await settle(app, reserved, false)
    for (const { key, attempts } of limits.filter((limit) => !reserved.some(([own]) => own === limit.key))) {
      const count = await app.db.prisma.throttle.findUnique({ where: { key } })
      const isSpent = count && (count.attempts - count.pending >= attempts || performance.now() > deadline)
      if (isSpent) tooMany(count.resetsAt, now)
    }
    await sleep(POLL_MS)
  }
}

// Both statements lock their rows in the order of the keys, so that they cannot deadlock.

/** A count of none starts a new window, whose end would otherwise tell when somebody last succeeded. */
const reserve = ({ db }: App, limits: readonly Limit[], now: Date) =>
  db.prepared.tuples<Reservation>(
    `INSERT INTO throttles AS old (key, resets_at, attempts, pending)
     SELECT *, 1, 1 FROM unnest($1::text[], $2::timestamptz[]) ORDER BY 1
     ON CONFLICT (key) DO UPDATE SET
       attempts = CASE WHEN old.resets_at <= $4 THEN 1 ELSE old.attempts + 1 END,
       pending = CASE WHEN old.resets_at <= $4 THEN 1 ELSE old.pending + 1 END,
       resets_at = CASE WHEN old.resets_at <= $4 OR old.attempts = 0 THEN excluded.resets_at ELSE old.resets_at END
     WHERE old.resets_at <= $4 OR old.attempts < ($3::int[])[array_position($1, old.key)]
     RETURNING key, resets_at`,
    [
      limits.map(({ key }) => key),
      limits.map(({ windowMinutes }) => later(now, windowMinutes * MINUTE)),
      limits.map(({ attempts }) => attempts),
      now,
    ],
  )

const settle = ({ db }: App, reserved: readonly Reservation[], hasFailed: boolean) =>
  db.prepared.query(
    `UPDATE throttles SET pending = pending - 1, attempts = attempts - $3 WHERE key = ANY(ARRAY(
       SELECT key FROM throttles WHERE key = ANY($1) AND resets_at = ($2::timestamptz[])[array_position($1, key)]
       ORDER BY key FOR UPDATE))`,
    [reserved.map(([key]) => key), reserved.map(([, resetsAt]) => resetsAt), hasFailed ? 0 : 1],
  )
