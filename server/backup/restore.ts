import type { Plugin } from '@muster-auth/sdk'
import type { Database, Db } from '../platform/database/client.ts'
import {
  applyMigrations,
  coreMigrations,
  lockMigrations,
  type MigrationSet,
} from '../platform/database/migrate.ts'
import { pluginMigrations } from '../platform/plugins/host.ts'
import type { KeyOptions } from '../platform/secret-key.ts'
import { sqlName } from './catalog.ts'
import { createJobWriter } from './jobs.ts'
import { installKey, planKey, type KeyPlan } from './key.ts'
import { openBackup, type Backup } from './read-file.ts'
import { SESSION_SETTINGS, writeRows } from './rows.ts'
import { buildTables, migrationsIn, whileLoading } from './structure.ts'
import { clearTarget, refuseIfInUse } from './target.ts'

const SKIPPED_USER_IDS = 100_000

export interface RestoreOptions extends KeyOptions {
  readonly plugins: readonly Plugin[]
  readonly replace?: boolean | undefined
  readonly loseSecrets?: boolean | undefined
}

export interface RestorePlan {
  readonly backup: Backup
  readonly options: RestoreOptions
  /** The migrations that the backup has had, and those that the program has now. */
  readonly past: readonly MigrationSet[]
  readonly present: readonly MigrationSet[]
  readonly key: KeyPlan
}

/** Refuses what can be refused without a database: a damaged file, a newer one, and a missing key. */
export async function planRestore(file: string, options: RestoreOptions): Promise<RestorePlan> {
  const backup = await openBackup(file)
  const present = [await coreMigrations(), ...pluginMigrations(options.plugins)]
  const past = migrationsIn(backup.manifest, present)
  return { backup, options, past, present, key: await planKey(backup.manifest, options) }
}

async function load(tx: Db, backup: Backup): Promise<void> {
  const { tables, sequences } = backup.manifest
  await using jobs = await createJobWriter(tx)
  for await (const batch of backup.batches()) {
    if ('queue' in batch) await jobs.write(batch)
    else {
      const table = tables[batch.table]
      if (!table) throw new Error(`The backup has rows of table ${batch.table}, which it does not list`)
      await writeRows(tx, table, batch.rows)
    }
  }
  for (const { value, isCalled, ...sequence } of sequences) {
    await tx.query(`CREATE SEQUENCE IF NOT EXISTS ${sqlName(sequence)}`)
    await tx.query('SELECT setval($1, $2, $3)', [sqlName(sequence), value, isCalled])
  }
}

/**
 * The world remembers ids that were given out after the backup. A subscriber with such a cursor would miss the
 * events that took those ids again, and a sealed cookie would open the account of whoever got its user's.
 */
async function skipForgottenIds(tx: Db): Promise<void> {
  // Microseconds outrun any log, and differ for each restore of one backup.
  await tx.query(`SELECT setval('events_id_seq', greatest(last_value, $1)) FROM events_id_seq`, [
    Date.now() * 1000,
  ])
  await tx.query(`SELECT setval('users_id_seq', last_value + $1) FROM users_id_seq`, [SKIPPED_USER_IDS])
}

/** Restores and migrates in one transaction. Returns what the admin should know. */
export function restore(
  db: Database,
  { backup, options, past, present, key }: RestorePlan,
): Promise<string[]> {
  return db.transaction(async (tx) => {
    await tx.query(SESSION_SETTINGS)
    await lockMigrations(tx)
    await refuseIfInUse(tx)
    await clearTarget(tx, options.replace ?? false)

    const unexplained = await buildTables(tx, backup.manifest, past)
    await whileLoading(tx, () => load(tx, backup))
    let migrated = 0
    for (const set of present) migrated += await applyMigrations(tx, set)
    await skipForgottenIds(tx)

    const notes = unexplained.map(
      (table) =>
        `No migration makes all of ${table}. Its data is back, without indexes, constraints or defaults.`,
    )
    if (migrated > 0) notes.push(`Migrations applied since: ${migrated}.`)
    if (key === 'lose') {
      await tx.prisma.secretKeyCheck.deleteMany()
      notes.push('The next start takes the current secret key. Enter the addresses of webhooks again.')
    } else if (key !== 'keep') notes.push(await installKey(options.dataDir, key.install))
    return notes
  })
}
