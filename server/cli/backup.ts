import type { Command } from 'commander'
import { pluginsFor } from '../muster.ts'
import { makeDataFolder } from '../platform/data-folder.ts'
import { hasEmbeddedDatabase } from '../platform/database/embedded/index.ts'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { findKey } from '../platform/secret-key.ts'
import type { Environment } from './environment.ts'
import { sanitizeForTerminal, printToStderr, print } from './output.ts'
import { withDatabase } from './run-command.ts'

/**
 * A full disk, a lost connection or a missing privilege is for the admin to fix, so no stack trace is shown.
 */
const rethrowAsSetupError = (summary: string) => (error: unknown) => {
  throw error instanceof SetupError
    ? error
    : new SetupError(`${summary}: ${sanitizeForTerminal(errorMessage(error))}`)
}

async function runBackup(
  environment: Environment,
  file: string,
  { overwrite, withoutKey }: { overwrite?: boolean; withoutKey?: boolean },
): Promise<void> {
  const { databaseUrl, dataDir } = environment
  if (!databaseUrl && !hasEmbeddedDatabase(dataDir))
    throw new SetupError(
      `There is no database in ${dataDir}. Set MUSTER_DATA_DIR or DATABASE_URL as the server has it.`,
    )
  // An admin who sets MUSTER_SECRET_KEY stores the key elsewhere. A key that Muster generated would be lost
  // with the data folder, so it goes into the backup.
  const secretKey = withoutKey || environment.secretKey ? undefined : await findKey(environment)

  await withDatabase(environment, async (db, cleanup) => {
    const { backUp } = await import('../backup/back-up.ts')
    const { listSchemasWithAddedEnumValues } = await import('../backup/rebuild-tables.ts')
    const { manifest, rows } = await backUp(db, file, { overwrite, secretKey }, cleanup).catch(
      rethrowAsSetupError(`Cannot back up to ${file}`),
    )
    await print(`Backed up ${rows} rows of ${manifest.tables.length} tables to ${file}.\n`)
    await print(
      manifest.secretKey
        ? 'It holds the secret key, so guard it as you guard the data folder.\n'
        : 'It does not hold the secret key. Keep that too: a restore needs it.\n',
    )
    for (const schema of listSchemasWithAddedEnumValues(manifest))
      printToStderr(
        `${sanitizeForTerminal(schema)} has added a value to an enum, so a restore may need PostgreSQL 17 or later.`,
      )
  })
}

async function runRestore(
  environment: Environment,
  file: string,
  flags: { replace?: boolean; loseSecrets?: boolean },
): Promise<void> {
  const { planRestore, restoreBackup } = await import('../backup/restore.ts')
  const plan = await planRestore(file, { ...environment, ...flags, plugins: pluginsFor(environment.config) })
  const { createdAt, muster } = plan.backup.manifest
  await makeDataFolder(environment.dataDir)
  await withDatabase(environment, async (db) => {
    const notes = await restoreBackup(db, plan).catch(rethrowAsSetupError('The restore failed'))
    await print(`Restored the backup of ${createdAt}, made by Muster ${sanitizeForTerminal(muster)}.\n`)
    for (const note of notes) printToStderr(sanitizeForTerminal(note))
  })
}

export function addBackupCommands(program: Command, environment: Environment): void {
  program
    .command('backup')
    .description('Write the whole database to a file. Servers can keep running.')
    .argument('<file>')
    .option('--overwrite', 'replace the file if it exists')
    .option('--without-key', "leave out the data folder's secret key")
    .action((file: string, flags: object) => runBackup(environment, file, flags))

  program
    .command('restore')
    .description('Fill the database from a backup: all of it, or nothing. Stop the servers first.')
    .argument('<file>')
    .option('--replace', 'lose the data that the database has')
    .option('--lose-secrets', 'go on without the secret key that the backup needs')
    .action((file: string, flags: object) => runRestore(environment, file, flags))
}
