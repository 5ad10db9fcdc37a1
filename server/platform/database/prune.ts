import type { Db } from './client.ts'

export const PRUNE_BATCH_SIZE = 5000

/**
 * Deletes the rows of a table that meet a condition, which refers to the row as `old`. Each batch commits by
 * itself, so that a large backlog never locks rows for long. The table must have a serial `id`.
 */
export async function pruneRows(
  db: Db,
  table: string,
  condition: string,
  values: unknown[],
  signal?: AbortSignal,
): Promise<void> {
  for (let after = 0; ;) {
    signal?.throwIfAborted()
    const [batch] = await db.query<{ count: number; last: number }>(
      `WITH pruned AS (
         DELETE FROM ${table} WHERE id = ANY(ARRAY(
           SELECT id FROM ${table} old WHERE id > $${values.length + 1} AND (${condition})
           ORDER BY id LIMIT ${PRUNE_BATCH_SIZE}))
         RETURNING id
       )
       SELECT count(*)::int, max(id)::float8 AS last FROM pruned`,
      [...values, after],
    )
    if (!batch || batch.count < PRUNE_BATCH_SIZE) return
    after = batch.last
  }
}
