import { healthCheck, type HealthCheck, type PluginContext } from '@muster-auth/sdk'
import { minBy } from 'es-toolkit'
import { loadCacheEntries } from './affiliation-cache.ts'
import { listSharedPauses } from './esi/rate-limits.ts'
import { describePause } from './pauses.ts'
import { listAllCharacters } from './refresh.ts'
import type { Settings } from './settings.ts'
import { probeSso } from './sso.ts'
import { HOUR, MINUTE } from './time.ts'
import { checkTokenHealth } from './tokens/health.ts'

/** This allows for one hour of caching and for a long downtime of EVE. */
const STALE_AFTER_MS = 3 * HOUR

const MAX_IDS_SHOWN = 10

function formatAge(time: Date, now: Date): string {
  const minutes = Math.floor((now.getTime() - time.getTime()) / MINUTE)
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`
}

async function checkLastRefresh({ sql, now }: PluginContext): Promise<HealthCheck> {
  const name = 'EVE refresh'
  const [last] = await sql<{ at: Date; failure: string | null }>`
    SELECT refreshed_at AS at, failure FROM status WHERE refreshed_at IS NOT NULL`
  if (!last) return { name, isHealthy: true, message: 'It has not run yet.' }
  const summary = last.failure ? `was incomplete. ${last.failure}` : 'was complete.'
  return { name, isHealthy: !last.failure, message: `The last, ${formatAge(last.at, now())} ago, ${summary}` }
}

async function checkAffiliations(context: PluginContext): Promise<HealthCheck> {
  const now = context.now()
  const ids = (await listAllCharacters(context)).map(({ id }) => id)
  const entries = [...(await loadCacheEntries(context, ids)).values()]
  const oldest = minBy(
    entries.filter(({ misses }) => misses === 0),
    ({ fetchedAt }) => fetchedAt.getTime(),
  )?.fetchedAt
  const uncheckedCount = ids.length - entries.length
  const unknownIds = entries
    .filter(({ corporationId }) => !corporationId)
    .map(({ characterId }) => characterId)
  const shownIds = unknownIds.toSorted().slice(0, MAX_IDS_SHOWN).join(', ')

  const sentences = [
    `Characters: ${ids.length}.`,
    oldest && `The oldest affiliation is ${formatAge(oldest, now)} old.`,
    uncheckedCount > 0 && `Not checked yet: ${uncheckedCount}.`,
    unknownIds.length > 0 && `Unknown to ESI, and left as they are: ${unknownIds.length} (${shownIds}).`,
  ]
  const isStale = oldest !== undefined && now.getTime() - oldest.getTime() > STALE_AFTER_MS
  return {
    name: 'EVE affiliations',
    isHealthy: !isStale && uncheckedCount === 0 && unknownIds.length === 0,
    message: sentences.filter(Boolean).join(' '),
  }
}

async function checkRequests(context: PluginContext): Promise<HealthCheck> {
  const pauses = await listSharedPauses(context)
  const message = pauses.map(describePause).join(' ') || 'None are paused.'
  return { name: 'EVE requests', isHealthy: pauses.length === 0, message }
}

async function checkLogin(settings: Settings): Promise<HealthCheck> {
  const check = await healthCheck('EVE login', (signal) => probeSso(settings, signal))
  const hint = settings.mainOnly
    ? ''
    : ' Any alt opens its whole account. The setting mainOnly is recommended.'
  return { ...check, message: check.message + hint }
}

/** These checks send no request to ESI, so they do not count towards its rate limits. */
export const checkHealth = (settings: Settings, context: PluginContext): Promise<HealthCheck[]> =>
  Promise.all([
    checkAffiliations(context),
    checkLastRefresh(context),
    checkLogin(settings),
    checkTokenHealth(context),
    checkRequests(context),
  ])
