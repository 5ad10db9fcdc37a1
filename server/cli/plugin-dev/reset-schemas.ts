import type { Plugin } from '@muster-auth/sdk'
import pg from 'pg'
import { applyMigrations, listAppliedMigrations, pendingMigrations } from '../../platform/database/migrate.ts'
import { openDatabase } from '../../platform/database/open.ts'
import { silentLog } from '../../platform/log.ts'
import { pluginMigrations } from '../../platform/plugins/host.ts'
import { printToStderr } from '../output.ts'

/** Makes a plugin's tables anew if an applied migration was edited or removed, which a real server would refuse. */
export async function resetEditedSchemas(dataDir: string, plugins: readonly Plugin[]): Promise<void> {
  await using cleanup = new AsyncDisposableStack()
  const db = await openDatabase({ dataDir }, silentLog(), cleanup)
  for (const set of pluginMigrations(plugins)) {
    const { schema = '', owner } = set
    const applied = await listAppliedMigrations(db, schema)
    try {
      pendingMigrations(set, applied)
    } catch {
      // This is one transaction, so that a mistake in the new SQL does not cost the old data.
      await db.transaction(async (tx) => {
        await tx.query(`DROP SCHEMA ${pg.escapeIdentifier(schema)} CASCADE`)
        await applyMigrations(tx, set)
      })
      printToStderr(
        `A migration of ${owner} has changed, so its tables in the demo were made anew, without their data. ` +
          'A real server would refuse to start: once a migration is published, add a new one instead.',
      )
    }
  }
}
