import type { App } from '../app.ts'
import { Refusal, refuse } from '../errors.ts'
import type { Job } from '../jobs.ts'
import { hashSecret } from '../secrets.ts'
import { addMilliseconds, MINUTE, SECOND } from '../time.ts'

export interface ThrottleLimit {
  /** What is counted, such as `login address 192.0.2.1`. It is stored hashed. */
  readonly key: string
  readonly attempts: number
  readonly windowMinutes: number
}

export const hourly = (key: string, attempts: number): ThrottleLimit => ({ key, attempts, windowMinutes: 60 })

/**
 * Counts an attempt against each limit in order, and refuses with `too_many_attempts` at the first limit that is
 * exceeded. It counts before the work is done, so that simultaneous requests cannot get past the limit.
 */
export async function throttle(app: App, ...limits: ThrottleLimit[]): Promise<void> {
  const now = app.now()
  for (const { key, attempts, windowMinutes } of limits) {
    const [count] = await app.db.query<{ attempts: number; resetsAt: Date }>(
      `INSERT INTO throttles AS old VALUES ($1, 1, $3)
       ON CONFLICT (key) DO UPDATE SET
         attempts = CASE WHEN old.resets_at <= $2 THEN 1 ELSE least(old.attempts, $4) + 1 END,
         resets_at = CASE WHEN old.resets_at <= $2 THEN $3 ELSE old.resets_at END
       RETURNING attempts, resets_at AS "resetsAt"`,
      [hashSecret(key), now, addMilliseconds(now, windowMinutes * MINUTE), attempts],
    )
    if (count && count.attempts > attempts) refuseTooManyAttempts(count.resetsAt, now)
  }
}

/** Like `throttle`, but it returns whether the attempt is within the limit, and does not refuse. */
export async function tryThrottle(app: App, limit: ThrottleLimit): Promise<boolean> {
  try {
    await throttle(app, limit)
    return true
  } catch (error) {
    if (error instanceof Refusal) return false
    throw error
  }
}

export function refuseTooManyAttempts(resetsAt: Date, now: Date): never {
  const seconds = Math.ceil((resetsAt.getTime() - now.getTime()) / SECOND)
  refuse('too_many_attempts', `Too many attempts. Try again in ${seconds} seconds.`)
}

export const purgeThrottles = (app: App): Job => ({
  name: 'throttles.purge',
  schedule: '23 * * * *',
  run: () => app.db.prisma.throttle.deleteMany({ where: { resetsAt: { lte: app.now() } } }),
})

/** Notes that something which works only once has been used. Returns false if it had been used before. */
export async function markUsed({ db }: App, key: string, expiresAt: Date): Promise<boolean> {
  const data = { key: hashSecret(key), attempts: 1, resetsAt: expiresAt }
  return (await db.prisma.throttle.createMany({ data, skipDuplicates: true })).count > 0
}

export const isUsed = async ({ db }: App, key: string): Promise<boolean> =>
  (await db.prisma.throttle.findUnique({ where: { key: hashSecret(key) } })) !== null
