import type { PluginContext } from '@muster-auth/sdk'
import { limitValidity, type Finding } from '../evaluation/findings.ts'
import { DAY_MS } from '../time.ts'

/** Returns a function that gives `before` until the days have passed since a time, and `after` from then on. */
export function judgeElapsed(
  { now }: PluginContext,
  days: number,
  { before, after }: { before: Finding; after: Finding },
): (since: string) => Finding {
  const nowMs = now().getTime()
  return (since) => {
    const endsAt = Date.parse(since) + days * DAY_MS
    return nowMs < endsAt ? limitValidity(before, endsAt) : after
  }
}
