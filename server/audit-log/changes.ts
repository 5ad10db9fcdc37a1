// Adds to an entry what its mutation changed.
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { toStorableJson } from '../platform/database/json.ts'
import type { Context } from '../platform/graphql/context.ts'
import { diffSnapshots } from './diff.ts'
import { takeSnapshot } from './snapshot.ts'

/**
 * Both snapshots are taken inside the change, which has the lock, so nobody else's edit can come between them. The
 * differences commit with the change or not at all.
 */
async function recordChange<Result>(
  change: Change,
  entryId: string,
  work: (change: Change) => Promise<Result>,
) {
  const before = await takeSnapshot(change)
  const result = await work(change)
  const changes = await diffSnapshots(change, before, await takeSnapshot(change))
  if (changes.length > 0) {
    await change.query(`UPDATE audit_log SET changes = coalesce(changes, '[]') || $2::jsonb WHERE id = $1`, [
      entryId,
      toStorableJson(changes),
    ])
  }
  return result
}

/**
 * Runs a mutation with an app whose changes record themselves. What the mutation does between its changes, such as
 * hashing a password, stays outside the lock. An operation's mutations run one at a time, so they can share a context.
 */
export async function withRecordedChanges<Result>(
  context: Context,
  entryId: string,
  resolve: () => Promise<Result>,
): Promise<Result> {
  const { app } = context
  // A change gets this app too, so that the batches that follow it are recorded as well.
  const recordingApp: App = {
    ...app,
    change: (actor, work, lock) =>
      app.change(
        actor,
        app.currentChange()
          ? work
          : (change) => recordChange({ ...change, app: recordingApp }, entryId, work),
        lock,
      ),
  }
  Object.assign(context, { app: recordingApp })
  try {
    return await resolve()
  } finally {
    Object.assign(context, { app })
  }
}
