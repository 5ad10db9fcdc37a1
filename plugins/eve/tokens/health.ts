import type { HealthCheck, PluginContext } from '@muster-auth/sdk'
import { describePause, loadPauses } from '../pauses.ts'
import { PAUSE_KEYS } from '../sso.ts'
import { addMilliseconds, HOUR } from '../time.ts'
import { areImportedTokensRefused, OTHER_APPLICATION_HINT } from './application.ts'

const NAME = 'EVE tokens'

/** Working off the backlog of a long downtime may take this long. */
const OVERDUE_AFTER_MS = 2 * HOUR

export async function checkTokenHealth(context: PluginContext): Promise<HealthCheck> {
  const now = context.now()
  const [counts] = await context.sql<
    Record<'tokens' | 'refused' | 'sold' | 'unreadable' | 'overdue' | 'revocations', number>
  >`
    SELECT count(*)::int AS tokens, count(*) FILTER (WHERE fault = 'refused')::int AS refused,
      count(*) FILTER (WHERE fault = 'sold')::int AS sold, count(*) FILTER (WHERE is_unreadable)::int AS unreadable,
      count(*) FILTER (WHERE check_at < ${addMilliseconds(now, -OVERDUE_AFTER_MS)})::int AS overdue,
      (SELECT count(*)::int FROM revocations) AS revocations
    FROM tokens`
  const { tokens, refused, sold, unreadable, overdue, revocations } = counts ?? {}
  if (await context.isTrial()) {
    const message = `Tokens: ${tokens}. None is refreshed or revoked during the trial.`
    return { name: NAME, isHealthy: true, message }
  }
  const pauses = await loadPauses(context, Object.values(PAUSE_KEYS))
  const problems = [
    ...pauses.map((pause) =>
      pause.until > now
        ? `The ${pause.key} are paused. ${describePause(pause)}`
        : pause.failures && `The last of the ${pause.key} failed. ${pause.reason}`,
    ),
    refused && `Refused by EVE, and still kept: ${refused}.`,
    refused && (await areImportedTokensRefused(context)) && OTHER_APPLICATION_HINT,
    sold && `With another owner at EVE, and still kept: ${sold}.`,
    unreadable && `Encrypted with another key than the server's: ${unreadable}.`,
    overdue && `Overdue for a check: ${overdue}.`,
  ].filter(Boolean)
  const notes = revocations ? [`Waiting to be revoked at EVE: ${revocations}.`] : []
  return {
    name: NAME,
    isHealthy: problems.length === 0,
    message: [`Tokens: ${tokens}.`, ...problems, ...notes].join(' '),
  }
}
