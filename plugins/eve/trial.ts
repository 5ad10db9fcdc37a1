// During a trial, Alliance Auth still uses the imported tokens. A refresh could replace its copy, and a revocation would
// kill it. So neither is sent, for any token.
import type { PluginContext } from '@muster-auth/sdk'
import { PauseError } from './pauses.ts'
import { addMilliseconds, MINUTE } from './time.ts'

/** No event tells of the end of a trial, so the jobs look this often. */
export const getNextTrialPoll = ({ now }: PluginContext): Date => addMilliseconds(now(), 10 * MINUTE)

export async function assertNotTrial({ isTrial, now }: PluginContext): Promise<void> {
  if (!(await isTrial())) return
  // The time is partly random, so that the callers do not all come back together.
  const retryAt = addMilliseconds(now(), (30 + 60 * Math.random()) * MINUTE)
  throw new PauseError('Muster is in trial mode, so no token is refreshed or revoked.', { retryAt })
}
