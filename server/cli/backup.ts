import { realpath } from 'node:fs/promises'
import { dirname, sep } from 'node:path'
import type { Command } from 'commander'
import { findKeyToBackUp } from '../backup/secret-key.ts'
import { pluginsFor } from '../muster.ts'
import { findFolderOwner, makeDataFolder } from '../platform/data-folder.ts'
import { hasEmbeddedDatabase } from '../platform/database/embedded/index.ts'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { readEnvironment, readStorageOptions, type Environment } from './environment.ts'
import { sanitizeForTerminal, printToStderr, print } from './output.ts'
import { readCheckedEnvironment, withDatabase } from './run-command.ts'

/**
 * A full disk, a lost connection or a missing privilege is for the admin to fix, so no stack trace is shown.
 */
const rethrowAsSetupError = (summary: string) => (error: unknown) => {
  throw error instanceof SetupError
    ? error
    : new SetupError(`${summary}: ${sanitizeForTerminal(errorMessage(error))}`)
}

/**
 * A backup is most needed when something is broken, so it can do without the configuration. It still tries to load
 * that, because the file may set environment variables.
 */
async function readEnvironmentOrDefaults(): Promise<Environment> {
  try {
    return await readCheckedEnvironment()
  } catch (error) {
    printToStderr(`${errorMessage(error)}\nThis command goes on without the configuration.`)
    return { config: {}, ...readStorageOptions() }
  }
}

/** A file that root writes into another account's data folder belongs to that account. Elsewhere it stays root's. */
async function findOwnerForFile(file: string, dataDir: string) {
  try {
    const [folder, root] = await Promise.all([realpath(dirname(file)), realpath(dataDir)])
    return (folder + sep).startsWith(root + sep) ? await findFolderOwner(dataDir) : undefined
  } catch {
    return undefined
  }
}

async function runBackup(
  file: string,
  { overwrite, withoutKey }: { overwrite?: boolean; withoutKey?: boolean },
): Promise<void> {
  const environment = await readEnvironmentOrDefaults()
  const { databaseUrl, dataDir } = environment
  if (!databaseUrl && !hasEmbeddedDatabase(dataDir))
    throw new SetupError(
      `There is no database in ${dataDir}. Set MUSTER_DATA_DIR or DATABASE_URL as the server has it.`,
    )
  const secretKey = withoutKey ? undefined : await findKeyToBackUp(environment)
  const owner = await findOwnerForFile(file, dataDir)

  await withDatabase(environment, async (db, cleanup) => {
    const { backUp } = await import('../backup/back-up.ts')
    const { findExceededRestoreLimit } = await import('../backup/read-file.ts')
    const { listSchemasWithAddedEnumValues } = await import('../backup/rebuild-tables.ts')
    const { manifest, rows } = await backUp(db, file, { overwrite, secretKey, owner }, cleanup).catch(
      rethrowAsSetupError(`Cannot back up to ${file}`),
    )
    await print(`Backed up ${rows} rows of ${manifest.tables.length} tables to ${file}.\n`)
    await print(
      manifest.secretKey
        ? 'It holds the secret key, so guard it as you guard the data folder.\n'
        : 'It does not hold the secret key. Keep that too: a restore needs it.\n',
    )
    const exceeded = await findExceededRestoreLimit(file)
    if (exceeded) printToStderr(`${sanitizeForTerminal(exceeded)} To restore this backup, add --allow-large.`)
    for (const schema of listSchemasWithAddedEnumValues(manifest))
      printToStderr(
        `${sanitizeForTerminal(schema)} has added a value to an enum, so a restore may need PostgreSQL 17 or later.`,
      )
  })
}

async function runRestore(
  file: string,
  flags: { replace?: boolean; loseSecrets?: boolean; allowLarge?: boolean },
): Promise<void> {
  // Data is replaced only once the backup is known to fit the configured plugins.
  const environment = await (flags.replace ? readEnvironment() : readEnvironmentOrDefaults())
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

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('Write the whole database to a file. Servers can keep running.')
    .argument('<file>')
    .option('--overwrite', 'replace the file if it exists')
    .option('--without-key', "leave out the data folder's secret key")
    .action((file: string, flags: object) => runBackup(file, flags))

  program
    .command('restore')
    .description('Fill the database from a backup: all of it, or nothing. Stop the servers first.')
    .argument('<file>')
    .option('--replace', 'lose the data that the database has')
    .option('--lose-secrets', 'go on without the secret key that the backup needs')
    .option('--allow-large', 'raise the limits on the size of a row and of the manifest')
    .action((file: string, flags: object) => runRestore(file, flags))
}
