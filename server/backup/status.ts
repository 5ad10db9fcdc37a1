// The state of the automatic backups is kept in the database, so that every server can report it.
import type { HealthCheck } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import type { BackupStatus } from '../platform/database/generated/client.ts'
import { HOUR, MINUTE } from '../platform/time.ts'
import { keepsDailyBackups } from './settings.ts'

/** A day, and some time for the backup itself and for a retry. */
const MAX_AGE_HOURS = 26

type Status = Omit<BackupStatus, 'id'>

/** The doctor also looks at a database that is not migrated yet. */
const hasStatusTable = async (db: Db) =>
  (await db.query(`SELECT WHERE to_regclass('backup_status') IS NOT NULL`)).length > 0

export async function readBackupStatus(db: Db): Promise<Status> {
  const status = (await hasStatusTable(db)) ? await db.prisma.backupStatus.findFirst() : null
  return status ?? { newestAt: null, failure: null }
}

export async function saveBackupStatus(db: Db, status: Partial<Status>): Promise<void> {
  await db.prisma.backupStatus.upsert({ where: { id: true }, create: status, update: status })
}

export const describeBackupFailure = (failure: string): string =>
  `The daily backup failed: ${failure.replace(/\.?$/, '.')} Muster keeps trying.`

function formatAge(milliseconds: number): string {
  const [unit, size] = milliseconds < 2 * HOUR ? ['minute', MINUTE] : ['hour', HOUR]
  const format = new Intl.NumberFormat('en', { style: 'unit', unit, unitDisplay: 'long' })
  return format.format(Math.max(Math.floor(milliseconds / size), 0))
}

/** The first backup is expected from the time at which Muster was installed or last upgraded. */
async function readLastMigrationTime(db: Db): Promise<Date | undefined> {
  const [row] = (await hasStatusTable(db))
    ? await db.tuples<[Date]>('SELECT max(finished_at) FROM _prisma_migrations')
    : []
  return row?.[0]
}

export async function checkBackups(app: Pick<App, 'config' | 'db' | 'now'>): Promise<HealthCheck[]> {
  if (!keepsDailyBackups(app)) return []
  const { newestAt, failure } = await readBackupStatus(app.db)
  const since = newestAt ?? (await readLastMigrationTime(app.db)) ?? app.now()
  const age = app.now().getTime() - since.getTime()
  const isOverdue = age > MAX_AGE_HOURS * HOUR

  const sentences = [
    newestAt ? `The last backup is ${formatAge(age)} old.` : 'There is no automatic backup yet.',
  ]
  if (failure) sentences.push(describeBackupFailure(failure))
  else if (isOverdue)
    sentences.push(`None was made in ${MAX_AGE_HOURS} hours. Check that a server does the background work.`)
  return [{ name: 'Backups', isHealthy: !failure && !isOverdue, message: sentences.join(' ') }]
}
