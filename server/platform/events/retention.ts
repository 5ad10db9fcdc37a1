import type { App } from '../app.ts'
import type { Db } from '../database/client.ts'
import { PRUNE_BATCH_SIZE } from '../database/prune.ts'
import type { Job } from '../jobs.ts'
import { DAY, addMilliseconds } from '../time.ts'

/** Returns the id up to which the log has been deleted. */
export async function lastPrunedEventId(db: Db): Promise<number> {
  return Number((await db.prisma.eventCursor.findUniqueOrThrow({ where: { reader: 'pruned' } })).position)
}

/**
 * Deletes old events. It keeps the events that an installed reader has not yet handled, and the newest event, which
 * marks the end of the log.
 */
export const pruneEvents = (app: App): Job => ({
  name: 'events.prune',
  schedule: '41 * * * *',
  async run(_data, signal) {
    const [firstKept] = await app.db.query<{ id: string | null }>(
      `SELECT least(
         (SELECT min(id) FROM events WHERE created_at >= $1),
         (SELECT max(id) FROM events),
         (SELECT min(position) + 1 FROM event_cursors WHERE reader = ANY($2)))::text AS id`,
      [addMilliseconds(app.now(), -app.config.events.retentionDays * DAY), app.readerNames],
    )
    while (await pruneBatch(app.db, firstKept?.id, signal));
  },
})

/**
 * Deletes one batch, and returns whether there was anything to delete. The `pruned` cursor moves in the same
 * statement, so that no subscriber can skip deleted events without noticing.
 */
async function pruneBatch(db: Db, before: string | null | undefined, signal?: AbortSignal): Promise<boolean> {
  signal?.throwIfAborted()
  const moved = await db.query(
    `WITH pruned AS (
       DELETE FROM events
       WHERE id = ANY(ARRAY(SELECT id FROM events WHERE id < $1 ORDER BY id LIMIT ${PRUNE_BATCH_SIZE}))
       RETURNING id
     )
     UPDATE event_cursors SET position = greatest(position, (SELECT max(id) FROM pruned))
     WHERE reader = 'pruned' AND EXISTS (SELECT FROM pruned)
     RETURNING reader`,
    [before],
  )
  return moved.length > 0
}
