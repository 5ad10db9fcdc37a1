import type { App } from '../platform/app.ts'
import { pruneRows } from '../platform/database/prune.ts'
import type { Job } from '../platform/jobs.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'

/** Deletes old notifications, read or not. */
export const pruneNotifications = (app: App): Job => ({
  name: 'notifications.prune',
  schedule: '43 4 * * *',
  run: (_data, signal) =>
    pruneRows(
      app.db,
      'notifications',
      'created_at < $1',
      [addMilliseconds(app.now(), -app.config.notifications.retentionDays * DAY)],
      signal,
    ),
})
