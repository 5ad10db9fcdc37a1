import type { App } from '../platform/app.ts'
import { pruneRows } from '../platform/database/prune.ts'
import type { Job } from '../platform/jobs.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'

/** Deletes old notifications, read or not. An unread notification about a hold is kept while the hold is open. */
export const pruneNotifications = (app: App): Job => ({
  name: 'notifications.prune',
  schedule: '43 4 * * *',
  run: () =>
    pruneRows(
      app.db,
      'notifications',
      `created_at < $1 AND NOT (kind = 'removals_held' AND read_at IS NULL AND EXISTS (
         SELECT FROM holds WHERE status = 'open' AND group_id IS NOT DISTINCT FROM old.group_id))`,
      [addMilliseconds(app.now(), -app.config.notifications.retentionDays * DAY)],
    ),
})
