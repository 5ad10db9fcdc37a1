// The records in a backup file, which docs/backup.md describes. Every later release must be able to read what
// this release writes.
import { z } from 'zod'

export const BACKUP_FORMAT = 'muster-backup'
export const BACKUP_FORMAT_VERSION = 1

/** Muster's own schema is stored as null, because its name depends on the connection. */
const schema = z.string().nullable()

const table = z.object({
  schema,
  name: z.string(),
  columns: z.array(z.object({ name: z.string(), type: z.string() })),
})

const sequence = z.object({ schema, name: z.string(), value: z.string(), isCalled: z.boolean() })

const migration = z.object({ name: z.string(), checksum: z.string(), sql: z.string().nullable() })

export const backupManifestSchema = z.object({
  format: z.literal(BACKUP_FORMAT),
  version: z.literal(BACKUP_FORMAT_VERSION),
  muster: z.string(),
  createdAt: z.iso.datetime(),
  keyCheck: z.string().nullable(),
  secretKey: z.string().nullable(),
  schemas: z.array(z.object({ schema, migrations: z.array(migration) })),
  tables: z.array(table),
  sequences: z.array(sequence),
})

const queue = z.object({ name: z.string(), policy: z.string() })

/**
 * Each value is in PostgreSQL's text form, which is the same in all PostgreSQL versions. The values are not
 * validated here, because the restore casts each value to its column's type.
 */
const rows = z.custom<(string | null)[][]>(Array.isArray)

export const backupBatchSchema = z.union([
  z.object({ table: z.int(), rows }),
  z.object({ queue, jobs: z.array(z.object({ data: z.string(), startAfter: z.string() })) }),
])

export type BackupManifest = z.output<typeof backupManifestSchema>
export type BackupTable = z.output<typeof table>
export type BackupSequence = z.output<typeof sequence>
export type BackupQueue = z.output<typeof queue>
export type BackupBatch = z.output<typeof backupBatchSchema>
export type BackupRows = z.output<typeof rows>
export type BackupJobBatch = Extract<BackupBatch, { queue: BackupQueue }>
