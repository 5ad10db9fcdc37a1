// During a trial the rules run, but nothing goes out. The mode is read from the database each time, so that it begins
// and ends for all processes at once. The feature trial/ starts and ends it, and lists the places that ask here.
import type { Db } from './database/client.ts'
import { refuse } from './errors.ts'

export const IS_TRIAL_SQL = 'EXISTS (SELECT FROM trials WHERE ended_at IS NULL)'

export const TRIAL_NOTICE =
  'Muster is in trial mode: the rules run, but nothing is sent to services, webhooks or people. "muster go-live" ends the trial.'

export async function isTrial(db: Db): Promise<boolean> {
  const [row] = await db.prepared.tuples<[boolean]>(`SELECT ${IS_TRIAL_SQL}`)
  return row?.[0] ?? false
}

/** `consequence` ends the sentence "Muster is in trial mode, so …". */
export async function refuseDuringTrial(db: Db, consequence: string): Promise<void> {
  if (await isTrial(db)) refuse('trial_mode', `Muster is in trial mode, so ${consequence}.`)
}

/**
 * Nothing is sent about the events up to this id. During a trial that is every event. Afterwards it is the last event
 * of the trial, so that a sender that has fallen behind does not make up for them. Ask after reading the events.
 */
export async function findLastMutedEventId(db: Db): Promise<number> {
  const [row] = await db.prepared.tuples<[number | null]>(
    `SELECT max(coalesce(last_event_id, ${Number.MAX_SAFE_INTEGER}))::float8 FROM trials`,
  )
  return row?.[0] ?? 0
}
