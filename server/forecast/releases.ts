// An edit that ends a part of a hold can release the rest, and their moves are then effects of that edit.
import { listHoldEntries } from '../brake/holds.ts'
import { createBrakeContext, isOverLimits } from '../brake/limits.ts'
import type { BrakeTarget } from '../brake/subjects.ts'
import type { App } from '../platform/app.ts'

/** A user who would no longer wait in a hold, which is known by its id or, for closings, by its target. */
export interface EndedWait {
  readonly userId: number
  readonly hold: number | BrakeTarget
}

/** The ids of the users who would be released, by target. */
export type Releases = ReadonlyMap<string, ReadonlySet<number>>

export async function findReleases(app: App, ended: readonly EndedWait[]): Promise<Releases> {
  const releases = new Map<string, Set<number>>()
  if (ended.length === 0) return releases
  const endedKeys = new Set(ended.map(({ hold, userId }) => `${hold} ${userId}`))
  const context = createBrakeContext(app)
  const entries = await listHoldEntries(app.db, { target: '%' }, 'everyone')
  const waiting = entries.filter(({ status }) => status === 'waiting')

  for (const own of Map.groupBy(waiting, ({ kind, target }) => `${kind} ${target}`).values()) {
    const remaining = own.filter(
      ({ holdId, kind, target, userId }) =>
        !endedKeys.has(`${holdId} ${userId}`) &&
        !(kind === 'removal' && endedKeys.has(`${target} ${userId}`)),
    )
    const [subject] = remaining
    if (!subject || remaining.length === own.length || (await isOverLimits(context, subject, remaining)))
      continue
    const userIds = [...(releases.get(subject.target) ?? []), ...remaining.map(({ userId }) => userId)]
    releases.set(subject.target, new Set(userIds))
  }
  return releases
}
