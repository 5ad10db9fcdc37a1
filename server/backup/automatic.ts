// Makes one automatic backup, and deletes those that it replaces.
import { mkdir, rm } from 'node:fs/promises'
import { difference, uniqBy } from 'es-toolkit'
import type { UnmigratedApp } from '../platform/app.ts'
import { findFolderOwner, setFileOwner, type SystemAccount } from '../platform/data-folder.ts'
import { formatMegabytes, MEGABYTE, readFreeBytes } from '../platform/disk-space.ts'
import { errorMessage, hasCode, SetupError } from '../platform/errors.ts'
import { listAutomaticBackups, nameAutomaticBackup, type AutomaticBackup } from './folder.ts'
import { findKeyToBackUp } from './secret-key.ts'
import { getBackupFolder, getBackupsToKeep, type BackupKind } from './settings.ts'

/** A backup stops before it takes the room that the database needs to keep running. */
const RESERVED_BYTES = 64 * MEGABYTE

/** The parent is not created, because its absence may mean that another disk is not mounted. */
async function makeBackupFolder(folder: string, owner: SystemAccount | undefined): Promise<void> {
  try {
    await mkdir(folder, { mode: 0o700 })
    await setFileOwner(folder, owner)
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error
  }
}

async function assertHasRoom(folder: string): Promise<void> {
  if ((await readFreeBytes(folder)) >= RESERVED_BYTES) return
  throw new SetupError(`The disk is too full. A backup must leave ${formatMegabytes(RESERVED_BYTES)} free.`)
}

/**
 * A migration that fails is tried again at each start, with a new backup each time. Only the newest of those counts,
 * so that they do not push out the backups of earlier upgrades.
 */
function chooseBackupsToKeep(newestFirst: readonly AutomaticBackup[], count: number): AutomaticBackup[] {
  return uniqBy(newestFirst, ({ kind, file, schemaHash }) => (kind === 'daily' ? file : schemaHash)).slice(
    0,
    count,
  )
}

/** The caller must have a lock that keeps other processes from making a backup of the same kind. */
export async function makeAutomaticBackup(
  app: UnmigratedApp,
  kind: BackupKind,
  stop?: AbortSignal,
): Promise<AutomaticBackup> {
  const folder = getBackupFolder(app)
  const owner = await findFolderOwner(app.storage.dataDir)
  await makeBackupFolder(folder, owner)
  const found = (await listAutomaticBackups(app)).filter((backup) => backup.kind === kind)
  for (const { file, isComplete } of found) if (!isComplete) await rm(file, { force: true })

  const made = await nameAutomaticBackup(app, kind, app.now())
  const secretKey = await findKeyToBackUp(app.storage)
  const beforeRecord = async () => {
    stop?.throwIfAborted()
    await assertHasRoom(folder)
  }
  const { backUp } = await import('./back-up.ts')
  await using cleanup = new AsyncDisposableStack()
  await backUp(app.db, made.file, { overwrite: true, secretKey, owner, beforeRecord }, cleanup)

  // The new backup comes first even if the clock has been set back, so it is never the one that is deleted.
  const older = found.filter(({ file, isComplete }) => isComplete && file !== made.file)
  for (const { file } of difference(
    older,
    chooseBackupsToKeep([made, ...older], getBackupsToKeep(app, kind)),
  ))
    await rm(file).catch((error: unknown) => app.log.warn({ err: error }, 'Cannot delete an old backup'))
  return made
}

export async function backUpBeforeUpgrade(app: UnmigratedApp): Promise<void> {
  if (getBackupsToKeep(app, 'before-upgrade') === 0) return
  const { file } = await makeAutomaticBackup(app, 'before-upgrade').catch((error: unknown) => {
    throw new SetupError(
      `Cannot back up to ${getBackupFolder(app)} before the upgrade: ${errorMessage(error)}\n` +
        'The database is unchanged. Correct the cause, or name another folder in backups.folder. Or run ' +
        '`muster backup FILE` yourself, and set backups.keepBeforeUpgrade to 0 for this start.',
    )
  })
  app.log.info({ file }, 'The database was backed up before its upgrade')
}
