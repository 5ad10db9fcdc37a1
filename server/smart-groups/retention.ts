import type { App } from '../platform/app.ts'
import { pruneRows } from '../platform/database/prune.ts'
import type { Job } from '../platform/jobs.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'

/** Deletes old runs, except the last run of each smart group. */
export const pruneRuns = (app: App): Job => ({
  name: 'smart-groups.prune-runs',
  schedule: '47 4 * * *',
  run: (_data, signal) =>
    pruneRows(
      app.db,
      'smart_group_runs',
      `finished_at < $1 AND EXISTS (
         SELECT FROM smart_group_runs newer WHERE newer.group_id = old.group_id AND newer.id > old.id)`,
      [addMilliseconds(app.now(), -app.config.smartGroups.runRetentionDays * DAY)],
      signal,
    ),
})
