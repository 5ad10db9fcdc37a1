import { eveApi, type HealthCheck } from '@muster-auth/sdk'
import { SECTIONS } from '../sections.ts'
import { addTime, DAY_MS, HOUR_MS } from '../time.ts'
import type { FetchContext } from './context.ts'
import { listPlannedSections } from './queue.ts'

/** A section that is newly needed for a large alliance takes this long. */
const OVERDUE_AFTER_MS = 4 * HOUR_MS

/** This many failures in a row take an hour, which is longer than EVE's daily downtime. */
const MANY_FAILURES = 7

type Counts = Record<'total' | 'due' | 'overdue' | 'failing' | 'refused' | 'outdated', number>

/** There is no check unless something is being fetched. It asks EVE nothing. */
export async function checkHealth(context: FetchContext): Promise<HealthCheck[]> {
  const planned = context.use(eveApi) ? await listPlannedSections(context) : []
  if (planned.length === 0) return []
  const now = context.now()
  const isTrial = await context.isTrial()
  const sections = planned.filter((section) => !isTrial || !SECTIONS[section].access)
  const [counts] = await context.sql<Counts & { oldest: Date | null }>`
    SELECT count(*)::int AS total, count(*) FILTER (WHERE due_at <= ${now})::int AS due,
      count(*) FILTER (WHERE due_at < ${addTime(now, -OVERDUE_AFTER_MS)})::int AS overdue,
      count(*) FILTER (WHERE failures >= ${MANY_FAILURES})::int AS failing, count(refused_at)::int AS refused,
      count(*) FILTER (WHERE fetched_at <= ${addTime(now, -context.settings.maxAgeDays * DAY_MS)})::int AS outdated,
      min(fetched_at) AS oldest
    FROM fetches f LEFT JOIN sections s
      ON (s.character_id, s.section, source) = (f.character_id, f.section, 'eve') AND refused_at IS NULL
    WHERE f.section = ANY(${sections}) AND isfinite(due_at)`
  const { total, due, overdue, failing, refused, outdated, oldest } = counts ?? {}
  const problems = [
    outdated && `Out of date: ${outdated}.`,
    overdue && `Due for over four hours: ${overdue}.`,
    failing && `Failing for over an hour: ${failing}.`,
  ].filter(Boolean)
  const notes = [
    oldest && `Age of the oldest, in hours: ${Math.floor((now.getTime() - oldest.getTime()) / HOUR_MS)}.`,
    refused && `Refused by EVE: ${refused}.`,
    isTrial && 'What needs a token is not fetched during the trial.',
  ].filter(Boolean)
  const message = [`Sections kept up to date: ${total}. Due now: ${due}.`, ...notes, ...problems].join(' ')
  return [{ name: 'Character data', isHealthy: problems.length === 0, message }]
}
