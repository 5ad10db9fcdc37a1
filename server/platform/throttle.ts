import { setTimeout as sleep } from 'node:timers/promises'
import type { App } from './app.ts'
import { refuse } from './errors.ts'
import type { Job } from './jobs.ts'
import { hashSecret } from './secrets.ts'
import { later, MINUTE, SECOND } from './time.ts'

export interface Limit {
  /** What is counted, such as `login address 192.0.2.1`. It is stored hashed. */
  readonly key: string
  readonly attempts: number
  readonly windowMinutes: number
}

/**
 * Counts an attempt against each limit in turn, and refuses with `too_many_attempts` at the first that it
 * passes. It counts before the work is done, so that requests made at the same moment cannot outrun it.
 */
export async function throttle(app: App, ...limits: Limit[]): Promise<void> {
  const now = app.now()
  for (const { key, attempts, windowMinutes } of limits) {
    const [count] = await app.db.query<{ attempts: number; resetsAt: Date }>(
      `INSERT INTO throttles AS old VALUES ($1, 1, $3)
       ON CONFLICT (key) DO UPDATE SET
         attempts = CASE WHEN old.resets_at <= $2 THEN 1 ELSE least(old.attempts, $4) + 1 END,
         resets_at = CASE WHEN old.resets_at <= $2 THEN $3 ELSE old.resets_at END
       RETURNING attempts, resets_at AS "resetsAt"`,
      [hashSecret(key), now, later(now, windowMinutes * MINUTE), attempts],
    )
    if (count && count.attempts > attempts) tooMany(count.resetsAt, now)
  }
}

function tooMany(resetsAt: Date, now: Date): never {
  const seconds = Math.ceil((resetsAt.getTime() - now.getTime()) / SECOND)
  refuse('too_many_attempts', `Too many attempts. Try again in ${seconds} seconds.`)
}

/** Like `throttle`, for work whose attempt is given back unless it throws. */
export async function throttleFailures<Result>(
  app: App,
  limits: readonly Limit[],
  work: () => Promise<Result>,
): Promise<Result> {
  const reserved: Reservation[] = []
  let hasFailed = false
  try {
    for (const limit of limits) reserved.push(await reserve(app, limit))
    hasFailed = true
    const result = await work()
    hasFailed = false
    return result
  } finally {
    // Locked in one order, so that two of these cannot deadlock.
    await app.db.query(
      `UPDATE throttles SET pending = pending - 1, attempts = attempts - $3 WHERE key IN (
         SELECT key FROM throttles JOIN unnest($1::text[], $2::timestamptz[]) own(key, resets_at) USING (key, resets_at)
         ORDER BY key FOR UPDATE OF throttles)`,
      [reserved.map(({ key }) => key), reserved.map(({ resetsAt }) => resetsAt), hasFailed ? 0 : 1],
    )
  }
}

type Reservation = { key: string; resetsAt: Date }

const POLL_MS = 25
const LONGEST_WAIT_MS = 10 * SECOND

/** While the allowance is taken up by attempts that may yet succeed, it waits for them. */
async function reserve(app: App, { key, attempts, windowMinutes }: Limit): Promise<Reservation> {
  const deadline = performance.now() + LONGEST_WAIT_MS
  for (;;) {
    const now = app.now()
    // A count of none starts a new window, whose end would otherwise tell when somebody last succeeded.
    const [reservation] = await app.db.query<Reservation>(
      `INSERT INTO throttles AS old (key, attempts, pending, resets_at) VALUES ($1, 1, 1, $3)
       ON CONFLICT (key) DO UPDATE SET
         attempts = CASE WHEN old.resets_at <= $2 THEN 1 ELSE old.attempts + 1 END,
         pending = CASE WHEN old.resets_at <= $2 THEN 1 ELSE old.pending + 1 END,
         resets_at = CASE WHEN old.resets_at <= $2 OR old.attempts = 0 THEN $3 ELSE old.resets_at END
       WHERE old.resets_at <= $2 OR old.attempts < $4
       RETURNING key, resets_at AS "resetsAt"`,
      [hashSecret(key), now, later(now, windowMinutes * MINUTE), attempts],
    )
    if (reservation) return reservation
    const count = await app.db.prisma.throttle.findUnique({ where: { key: hashSecret(key) } })
    const isSpent = count && (count.attempts - count.pending >= attempts || performance.now() > deadline)
    if (isSpent) tooMany(count.resetsAt, now)
    await sleep(POLL_MS)
  }
}

export const purgeThrottles = (app: App): Job => ({
  name: 'throttles.purge',
  schedule: '23 * * * *',
  run: () => app.db.prisma.throttle.deleteMany({ where: { resetsAt: { lte: app.now() } } }),
})
