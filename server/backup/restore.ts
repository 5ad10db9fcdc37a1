import type { Plugin } from '@muster-auth/sdk'
import { insertEntry } from '../audit-log/entries.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import type { Database, Db } from '../platform/database/client.ts'
import {
  applyMigrations,
  loadCoreMigrations,
  lockMigrations,
  type MigrationSet,
} from '../platform/database/migrate.ts'
import { pluginMigrations } from '../platform/plugins/host.ts'
import type { KeyOptions } from '../platform/secret-key.ts'
import { toQualifiedName } from './catalog.ts'
import { createJobWriter } from './jobs.ts'
import { openBackup, type Backup } from './read-file.ts'
import { rebuildTables, listBackupMigrations, withConstraintsSuspended } from './rebuild-tables.ts'
import { BACKUP_SESSION_SETTINGS, writeTableRows } from './rows.ts'
import { installSecretKey, planSecretKey, type SecretKeyPlan } from './secret-key.ts'
import { clearTargetDatabase, assertDatabaseNotInUse } from './target-database.ts'

const SKIPPED_USER_IDS = 100_000

export interface RestoreOptions extends KeyOptions {
  readonly plugins: readonly Plugin[]
  readonly replace?: boolean | undefined
  readonly loseSecrets?: boolean | undefined
  readonly allowLarge?: boolean | undefined
}

interface RestorePlan {
  readonly file: string
  readonly backup: Backup
  readonly options: RestoreOptions
  /** The migrations that had been applied when the backup was made. */
  readonly backupMigrations: readonly MigrationSet[]
  /** The migrations of the installed Muster and its plugins. */
  readonly currentMigrations: readonly MigrationSet[]
  readonly keyPlan: SecretKeyPlan
}

/** Makes the checks that need no database. Throws for a damaged file, a newer backup or a missing key. */
export async function planRestore(file: string, options: RestoreOptions): Promise<RestorePlan> {
  const backup = await openBackup(file, options)
  const currentMigrations = [await loadCoreMigrations(), ...pluginMigrations(options.plugins)]
  const backupMigrations = listBackupMigrations(backup.manifest, currentMigrations)
  return {
    file,
    backup,
    options,
    backupMigrations,
    currentMigrations,
    keyPlan: await planSecretKey(backup.manifest, options),
  }
}

async function loadBackup(tx: Db, backup: Backup): Promise<void> {
  await using jobs = await createJobWriter(tx)
  await backup.forEachBatch((batch) =>
    'queue' in batch ? jobs.write(batch) : writeTableRows(tx, batch.table, batch.rows),
  )
  for (const { value, isCalled, ...sequence } of backup.manifest.sequences) {
    await tx.query(`CREATE SEQUENCE IF NOT EXISTS ${toQualifiedName(sequence)}`)
    await tx.query('SELECT setval($1, $2, $3)', [toQualifiedName(sequence), value, isCalled])
  }
}

/**
 * Advances the event and user ids, because clients still have ids that were issued after the backup. If those
 * ids were reused, a subscriber with such a cursor would miss events, and an encrypted session cookie would
 * open the account of a different user.
 */
async function skipIdsIssuedSinceBackup(tx: Db): Promise<void> {
  // The time in microseconds grows faster than any event log, and differs for each restore of the same
  // backup.
  await tx.query(`SELECT setval('events_id_seq', greatest(last_value, $1)) FROM events_id_seq`, [
    Date.now() * 1000,
  ])
  await tx.query(`SELECT setval('users_id_seq', last_value + $1) FROM users_id_seq`, [SKIPPED_USER_IDS])
}

/** The entry is part of the restore's transaction. It explains why the entries since the backup are missing. */
async function recordRestore(tx: Db, { file, backup: { manifest }, options }: RestorePlan): Promise<void> {
  const { replace, loseSecrets } = options
  const input = {
    file,
    replace,
    loseSecrets,
    backupCreatedAt: manifest.createdAt,
    backupVersion: manifest.muster,
  }
  await insertEntry(
    { db: tx, now: () => new Date() },
    { action: 'muster restore', actor: OPERATOR, outcome: 'succeeded', targets: [], input },
  )
}

/** Restores the backup and applies newer migrations, in one transaction. Returns notes for the admin. */
export function restoreBackup(db: Database, plan: RestorePlan): Promise<string[]> {
  const { backup, options, backupMigrations, currentMigrations, keyPlan } = plan
  return db.transaction(async (tx) => {
    await tx.query(BACKUP_SESSION_SETTINGS)
    await lockMigrations(tx)
    await assertDatabaseNotInUse(tx)
    await clearTargetDatabase(tx, options.replace ?? false)

    const incompleteTables = await rebuildTables(tx, backup.manifest, backupMigrations)
    await withConstraintsSuspended(tx, () => loadBackup(tx, backup))
    let migrated = 0
    for (const set of currentMigrations) migrated += await applyMigrations(tx, set)
    await skipIdsIssuedSinceBackup(tx)
    await recordRestore(tx, plan)

    const notes = incompleteTables.map(
      (table) =>
        `No migration makes all of ${table}. Its data is back, without indexes, constraints or defaults.`,
    )
    if (migrated > 0) notes.push(`Migrations applied since: ${migrated}.`)
    if (keyPlan === 'lose') {
      await tx.prisma.secretKeyCheck.deleteMany()
      notes.push('The next start takes the current secret key. Enter the addresses of webhooks again.')
    } else if (keyPlan !== 'keep') notes.push(await installSecretKey(options.dataDir, keyPlan.install))
    return notes
  })
}
