// ESI has two limits. Too many errors close every route. A group of routes also has a bucket of rate tokens for each
// character, and one for requests without a token. Muster adds a pause for a route that keeps failing.
import type { PluginContext } from '@muster-auth/sdk'
import { parseIntegerHeader, parseWaitMs } from '../http.ts'
import { OutageError } from '../outage.ts'
import { assertNotPaused, recordFailure, recordSuccess, startPause, type Pause } from '../pauses.ts'
import { addMilliseconds, HOUR, MINUTE, SECOND } from '../time.ts'

/** This much of each limit is left for requests in progress and for other programs at the same IP address. */
const RESERVE = 10

/** Failures are counted for each route, so that a broken route cannot keep the others from being asked. */
const TOLERATED_FAILURES = 9

const HISTORY_ROUTE = '/characters/{id}/corporationhistory'

/** That route has an unlisted limit of about 300 a minute. ESI's minute may span two of ours. */
const HISTORY_REQUESTS_PER_MINUTE = 140

const UNIT_MS: Readonly<Record<string, number>> = { s: SECOND, m: MINUTE, h: HOUR }

const ERROR_LIMIT_KEY = 'errors'
const getRouteKey = (route: string) => `route ${route}`

/** What decides the limits that a request falls under. */
export interface Target {
  /** The path, with `{id}` in place of each id. */
  readonly route: string
  /** The character whose token is sent. */
  readonly characterId: string | undefined
}

/** What was known of the limits when a request was let through. */
export interface Admission extends Target {
  readonly group: string | undefined
  readonly pauses: readonly Pause[]
}

/** The key of a bucket is this prefix and the name of its group, or its route if ESI names no group. */
const getBucketPrefix = ({ characterId = 'public' }: Target) => `bucket ${characterId} `

async function countHistoryRequest({ sql, now }: PluginContext): Promise<void> {
  const time = now()
  const [window] = await sql<{ count: number; endsAt: Date }>`
    UPDATE status
    SET history_requests = CASE WHEN history_ends_at > ${time} THEN history_requests + 1 ELSE 1 END,
      history_ends_at = CASE WHEN history_ends_at > ${time} THEN history_ends_at ELSE ${addMilliseconds(time, MINUTE)} END
    RETURNING history_requests AS count, history_ends_at AS "endsAt"`
  if (window && window.count > HISTORY_REQUESTS_PER_MINUTE) {
    const message = `At most ${HISTORY_REQUESTS_PER_MINUTE} corporation histories are asked for in a minute.`
    throw new OutageError(message, { retryAt: window.endsAt })
  }
}

/** Throws an `OutageError` if a request must not be sent now. */
export async function admitRequest(context: PluginContext, target: Target): Promise<Admission> {
  const { route } = target
  const prefix = getBucketPrefix(target)
  // The outer join gives one row even without a pause, so that the same statement also finds the group.
  const rows = await context.sql<{ group: string | null } & (Pause | { key: null })>`
    SELECT known.name AS "group", pauses.*
    FROM (SELECT (SELECT name FROM route_groups WHERE route = ${route})) AS known(name)
    LEFT JOIN pauses ON key = ANY(ARRAY[${ERROR_LIMIT_KEY}, ${getRouteKey(route)}, ${prefix + route}, ${prefix} || known.name])`
  const pauses = rows.flatMap((row) => (row.key === null ? [] : row))
  assertNotPaused(context, pauses)
  if (route === HISTORY_ROUTE) await countHistoryRequest(context)
  return { ...target, group: rows[0]?.group ?? undefined, pauses }
}

/** Parses the window of a limit such as `150/15m`. After the window, all rate tokens are available again. */
function parseWindowMs(limit: string | null): number {
  const [, count, unit = ''] = /\/(\d{1,3})([smh])$/.exec(limit ?? '') ?? []
  return Number(count ?? 15) * (UNIT_MS[unit] ?? MINUTE)
}

/** Starts the pause that a response calls for, if any, and returns its end. */
export async function recordLimits(
  context: PluginContext,
  admission: Admission,
  { status, headers }: Response,
): Promise<Date | undefined> {
  const { route } = admission
  const isLow = (name: string) => (parseIntegerHeader(headers, name) ?? Infinity) <= RESERVE
  const retryAfterMs = parseWaitMs(headers, 'retry-after')
  const group = headers.get('x-ratelimit-group')?.slice(0, 100) || admission.group
  if (group !== admission.group) {
    await context.sql`
      INSERT INTO route_groups VALUES (${route}, ${group}) ON CONFLICT (route) DO UPDATE SET name = excluded.name`
  }

  let until: Date | undefined
  async function pause(key: string, ms: number, reason: string): Promise<void> {
    const end = await startPause(context, key, ms, reason)
    if (!until || end > until) until = end
  }
  if (status === 420 || isLow('x-esi-error-limit-remain')) {
    const resetMs = (parseWaitMs(headers, 'x-esi-error-limit-reset') ?? MINUTE) + SECOND
    await pause(ERROR_LIMIT_KEY, resetMs, "ESI's limit on errors is reached.")
  }
  if (status === 429 || isLow('x-ratelimit-remaining')) {
    const ms = retryAfterMs ?? parseWindowMs(headers.get('x-ratelimit-limit'))
    const bucket = group ?? route
    await pause(getBucketPrefix(admission) + bucket, ms, `ESI's rate limit for ${bucket} is reached.`)
  } else if (retryAfterMs) await pause(getRouteKey(route), retryAfterMs, `ESI asked for a pause of ${route}.`)
  return until
}

export const recordRouteFailure = (context: PluginContext, { route }: Admission): Promise<Date | undefined> =>
  recordFailure(context, getRouteKey(route), `ESI keeps failing to answer ${route}.`, TOLERATED_FAILURES)

export const recordRouteSuccess = (context: PluginContext, { route, pauses }: Admission): Promise<void> =>
  recordSuccess(context, getRouteKey(route), pauses)

/** Lists the pauses of ESI that concern more than one character. */
export const listSharedPauses = ({ sql, now }: PluginContext): Promise<Pause[]> =>
  sql<Pause>`SELECT * FROM pauses WHERE until > ${now()} AND key ~ '^(errors$|route |bucket public )' ORDER BY key`
