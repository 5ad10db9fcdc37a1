import { resolve } from 'node:path'
import { z } from 'zod'
import type { App } from '../platform/app.ts'
import type { ParsedSettings } from '../platform/config.ts'

const numberToKeep = z.int().min(0).max(1000)

/** docs/backup.md describes these settings. */
export const backupSettings = {
  backups: z
    .strictObject({
      enabled: z.boolean().optional(),
      folder: z.string().min(1).default('backups'),
      hourUtc: z.int().min(0).max(23).default(3),
      keepDaily: numberToKeep.default(7),
      keepBeforeUpgrade: numberToKeep.default(3),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof backupSettings> {}
}

export type BackupKind = 'daily' | 'before-upgrade'

/** Returns 0 if no backups of this kind are made. Whoever runs their own PostgreSQL usually backs it up already. */
export function getBackupsToKeep(
  { config: { backups }, db }: Pick<App, 'config' | 'db'>,
  kind: BackupKind,
): number {
  if (!(backups.enabled ?? db.embedded)) return 0
  return kind === 'daily' ? backups.keepDaily : backups.keepBeforeUpgrade
}

export const keepsDailyBackups = (app: Pick<App, 'config' | 'db'>): boolean =>
  getBackupsToKeep(app, 'daily') > 0

export const getBackupFolder = ({ config, storage }: Pick<App, 'config' | 'storage'>): string =>
  resolve(storage.dataDir, config.backups.folder)
