import type { App } from '../app.ts'
import type { Db } from '../database/client.ts'
import type { Job } from '../jobs.ts'
import { DAY, later } from '../time.ts'
import type { Reader } from './readers.ts'

/** The id up to which the log has been deleted. */
export async function prunedThrough(db: Db): Promise<number> {
  return Number((await db.prisma.eventCursor.findUniqueOrThrow({ where: { reader: 'pruned' } })).position)
}

/** Deletes old events, except those that an installed reader has yet to handle, and the newest, which marks the end. */
export const pruneEvents = (app: App, readers: readonly Reader[]): Job => ({
  name: 'events.prune',
  schedule: '41 * * * *',
  run: () =>
    app.db.query(
      `WITH pruned AS (
         DELETE FROM events
         WHERE id < least(
           (SELECT min(id) FROM events WHERE created_at >= $1),
           (SELECT max(id) FROM events),
           (SELECT min(position) + 1 FROM event_cursors WHERE reader = ANY($2)))
         RETURNING id
       )
       UPDATE event_cursors SET position = greatest(position, (SELECT max(id) FROM pruned)) WHERE reader = 'pruned'`,
      [later(app.now(), -app.config.events.retentionDays * DAY), readers.map(({ name }) => name)],
    ),
})
