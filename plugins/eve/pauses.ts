// A pause stops one kind of request for a while. Pauses are in the database, so that they hold for every server and
// across a restart. A request that goes well writes nothing here.
import type { PluginContext } from '@muster-auth/sdk'
import { maxBy } from 'es-toolkit'
import { OutageError } from './outage.ts'
import { addMilliseconds, MINUTE } from './time.ts'

const MAX_BACKOFF_MS = 8 * MINUTE

export interface Pause {
  /** Names the requests that are paused. */
  readonly key: string
  readonly until: Date
  /** How many of these requests in a row have failed. */
  readonly failures: number
  readonly reason: string
}

/** A request was not sent. */
export class PauseError extends OutageError {}

export const loadPauses = ({ sql }: PluginContext, keys: readonly string[]): Promise<Pause[]> =>
  sql<Pause>`SELECT * FROM pauses WHERE key = ANY(${keys})`

export const describePause = ({ reason, until }: Pick<Pause, 'reason' | 'until'>): string =>
  `${reason} So nothing is asked until ${until.toISOString()}.`

export function assertNotPaused({ now }: PluginContext, pauses: readonly Pause[]): void {
  const last = maxBy(pauses, ({ until }) => until.getTime())
  if (last && last.until > now()) throw new PauseError(describePause(last), { retryAt: last.until })
}

/** Starts a pause, and returns its end. */
export async function startPause(
  { sql, now }: PluginContext,
  key: string,
  ms: number,
  reason: string,
): Promise<Date> {
  const until = addMilliseconds(now(), ms)
  await sql`
    INSERT INTO pauses AS old (key, until, reason) VALUES (${key}, ${until}, ${reason})
    ON CONFLICT (key) DO UPDATE SET until = greatest(old.until, excluded.until), reason = excluded.reason`
  return until
}

/**
 * Counts a failed request. One failure may concern only one id or token, so `tolerated` failures in a row pause nothing.
 * Each further one doubles the pause. Returns the end of the pause, if there is one.
 */
export async function recordFailure(
  context: PluginContext,
  key: string,
  reason: string,
  tolerated: number,
): Promise<Date | undefined> {
  const [row] = await context.sql<{ failures: number }>`
    INSERT INTO pauses AS old (key, until, reason, failures) VALUES (${key}, ${context.now()}, ${reason}, 1)
    ON CONFLICT (key) DO UPDATE SET failures = old.failures + 1, reason = excluded.reason RETURNING failures`
  const excess = (row?.failures ?? 1) - tolerated
  if (excess <= 0) return undefined
  return startPause(context, key, Math.min(2 ** (excess - 1) * MINUTE, MAX_BACKOFF_MS), reason)
}

/** Ends a row of failures. `pauses` are those that were loaded before the request. */
export async function recordSuccess(
  { sql }: PluginContext,
  key: string,
  pauses: readonly Pause[],
): Promise<void> {
  if (pauses.some((pause) => pause.key === key && pause.failures > 0))
    await sql`UPDATE pauses SET failures = 0 WHERE key = ${key}`
}
