// Names and lists the files of automatic backups. A name ends in a checksum of itself and of the database's key
// check. So Muster knows its own files from those of an admin, and of another installation that shares the folder.
import { hash } from 'node:crypto'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { listAppliedMigrations } from '../platform/database/migrate.ts'
import { hasCode } from '../platform/errors.ts'
import { readKeyCheck } from '../platform/secret-key.ts'
import { listPluginSchemas } from './catalog.ts'
import { getBackupFolder, type BackupKind } from './settings.ts'

const FILE_NAME =
  /^((daily|before-upgrade)-(\d{4}-\d\d-\d\d)T(\d\d)(\d\d)(\d\d)Z-(\w{6}))(\w{6})\.backup(\.[\w-]{36}\.partial)?$/

type FolderContext = Pick<App, 'config' | 'db' | 'storage'>

export interface AutomaticBackup {
  readonly file: string
  readonly kind: BackupKind
  readonly createdAt: Date
  /** It is the same for all backups that were made with the same migrations applied. */
  readonly schemaHash: string
  /** A file that is not complete is being written, or was left by a process that was killed. */
  readonly isComplete: boolean
}

const shortHash = (value: unknown) => hash('sha256', JSON.stringify(value)).slice(0, 6)

async function hashAppliedMigrations(db: Db): Promise<string> {
  const checksums: string[] = []
  for (const schema of [undefined, ...(await listPluginSchemas(db))])
    checksums.push(...(await listAppliedMigrations(db, schema)).map(({ checksum }) => checksum))
  return shortHash(checksums)
}

export async function nameAutomaticBackup(
  app: FolderContext,
  kind: BackupKind,
  createdAt: Date,
): Promise<AutomaticBackup> {
  const schemaHash = await hashAppliedMigrations(app.db)
  const stem = `${kind}-${createdAt.toISOString().replaceAll(/:|\.\d+/g, '')}-${schemaHash}`
  const name = `${stem}${shortHash([stem, await readKeyCheck(app.db)])}.backup`
  return { file: join(getBackupFolder(app), name), kind, createdAt, schemaHash, isComplete: true }
}

/** Lists the files that this installation has made, newest first. */
export async function listAutomaticBackups(app: FolderContext): Promise<AutomaticBackup[]> {
  const folder = getBackupFolder(app)
  const keyCheck = await readKeyCheck(app.db)
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT')) throw error
    return []
  })
  return entries
    .flatMap((entry): AutomaticBackup | [] => {
      const [, stem, kind, day, hour, minute, second, schemaHash, checksum, partial] =
        FILE_NAME.exec(entry.name) ?? []
      if (!schemaHash || !entry.isFile() || checksum !== shortHash([stem, keyCheck])) return []
      return {
        file: join(folder, entry.name),
        kind: kind === 'daily' ? kind : 'before-upgrade',
        createdAt: new Date(`${day}T${hour}:${minute}:${second}Z`),
        schemaHash,
        isComplete: !partial,
      }
    })
    .toSorted((a, b) => b.createdAt.getTime() - a.createdAt.getTime())
}
