// The records in a backup file, which docs/backup.md describes. Every later release must be able to read what
// this release writes.
import { z } from 'zod'

export const BACKUP_FORMAT = 'muster-backup'
export const BACKUP_FORMAT_VERSION = 1

/** PostgreSQL's names and types are far shorter. The limit keeps the messages that quote them short. */
const name = z.string().max(1000)

/** Muster's own schema is stored as null, because its name depends on the connection. */
const schema = name.nullable()

const table = z.object({
  schema,
  name,
  columns: z.array(z.object({ name, type: name })),
})

const sequence = z.object({ schema, name, value: name, isCalled: z.boolean() })

const migration = z.object({ name, checksum: name, sql: z.string().nullable() })

export const backupManifestSchema = z.object({
  format: z.literal(BACKUP_FORMAT),
  version: z.literal(BACKUP_FORMAT_VERSION),
  muster: name,
  createdAt: name.pipe(z.iso.datetime()),
  keyCheck: z.string().nullable(),
  secretKey: z.string().nullable(),
  schemas: z.array(z.object({ schema, migrations: z.array(migration) })),
  tables: z.array(table),
  sequences: z.array(sequence),
})

const queue = z.object({ name, policy: name })

const isTextOrNull = (value: unknown) => value === null || typeof value === 'string'

/**
 * Each value is in PostgreSQL's text form, which is the same in all PostgreSQL versions. The restore
 * validates it by casting it to its column's type.
 */
const rows = z.custom<(string | null)[][]>(
  (list) => Array.isArray(list) && list.every((row) => Array.isArray(row) && row.every(isTextOrNull)),
)

export const backupBatchSchema = z.union([
  z.object({ table: z.int(), rows }),
  z.object({
    queue,
    jobs: z.array(z.object({ data: z.string(), startAfter: z.string(), key: z.string().optional() })),
  }),
])

export type BackupManifest = z.output<typeof backupManifestSchema>
export type BackupTable = z.output<typeof table>
export type BackupSequence = z.output<typeof sequence>
export type BackupQueue = z.output<typeof queue>
export type BackupBatch = z.output<typeof backupBatchSchema>
export type BackupRows = z.output<typeof rows>
export type BackupJobBatch = Extract<BackupBatch, { queue: BackupQueue }>
