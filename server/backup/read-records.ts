// Reads the records in the text of a backup, and checks their form, their size and the checksum.
import { createHash } from 'node:crypto'
import { attempt, sumBy } from 'es-toolkit'
import { z } from 'zod'
import { SetupError } from '../platform/errors.ts'
import {
  backupBatchSchema,
  BACKUP_FORMAT,
  BACKUP_FORMAT_VERSION,
  backupManifestSchema,
  type BackupJobBatch,
  type BackupManifest,
  type BackupRows,
  type BackupTable,
} from './format.ts'
import { RAISED_RESTORE_LIMITS, RestoreLimitError, type RestoreLimits } from './limits.ts'
import { RecordSplitter } from './split-records.ts'

/** Every backup begins with this text, in all versions of the format. */
const FILE_PREFIX = `{"format":"${BACKUP_FORMAT}",`

const versioned = z.object({ version: z.int() })
const trailer = z.object({ sha256: z.string() })

/** Rows or jobs, with the line of the file that they are on. */
export type LocatedBatch = { line: number } & ({ table: BackupTable; rows: BackupRows } | BackupJobBatch)

export const notABackupError = (file: string) => new SetupError(`${file} is not a backup of Muster.`)
export const damagedFileError = (file: string, symptom: string) =>
  new SetupError(`${file} is cut short or altered (${symptom}). Nothing was restored. Use another copy.`)

/** The file exceeds a limit that `--allow-large` raises. */
export class LargeBackupError extends SetupError {
  readonly problem: string

  constructor(problem: string) {
    super(`${problem} Nothing was restored. If this is your own backup, add --allow-large.`)
    this.problem = problem
  }
}

/** Names a row or a job for a message. Names from the file are quoted as JSON, which escapes control characters. */
export function describeBackupRow(batch: LocatedBatch): string {
  if ('queue' in batch) return `A job of the queue ${JSON.stringify(batch.queue.name)} at line ${batch.line}`
  const { schema, name } = batch.table
  return `A row of the table ${JSON.stringify(schema === null ? name : `${schema}.${name}`)} at line ${batch.line}`
}

function parseManifest(file: string, record: unknown, { manifestEntries }: RestoreLimits): BackupManifest {
  const { version } = versioned.parse(record)
  if (version > BACKUP_FORMAT_VERSION) {
    throw new SetupError(
      `${file} is in version ${version} of the backup format, which is newer than this Muster. ` +
        'Install the version that wrote it, or a later one.',
    )
  }
  // Unlike `parse`, `validate` stops at the first issue. A large manifest could have very many.
  if (!backupManifestSchema.validate(record)) throw damagedFileError(file, 'its manifest cannot be read')
  const manifest = backupManifestSchema.parse(record)
  const counts = {
    schemas: manifest.schemas.length,
    migrations: sumBy(manifest.schemas, ({ migrations }) => migrations.length),
    tables: manifest.tables.length,
    sequences: manifest.sequences.length,
  }
  for (const [unit, count] of Object.entries(counts)) {
    if (count > manifestEntries)
      throw new RestoreLimitError(manifestEntries, unit, RAISED_RESTORE_LIMITS.manifestEntries)
  }
  return manifest
}

function parseBatch(file: string, record: unknown, line: number, { tables }: BackupManifest): LocatedBatch {
  if (!backupBatchSchema.validate(record)) throw damagedFileError(file, `line ${line} cannot be read`)
  const batch = backupBatchSchema.parse(record)
  if ('queue' in batch) return { line, ...batch }
  const table = tables[batch.table]
  if (!table) throw damagedFileError(file, `line ${line} has rows of a table that the manifest does not list`)
  if (batch.rows.some((row) => row.length !== table.columns.length))
    throw damagedFileError(file, `line ${line} has a row that does not fit the columns of its table`)
  return { line, table, rows: batch.rows }
}

/**
 * Yields the parts of the lines, so that no line has to be in memory as a whole. It does not use `readline`,
 * which also breaks lines at characters that JSON does not escape.
 */
async function* readLineParts(file: string, chunks: AsyncIterable<string>) {
  let start = ''
  let isLineOpen = false
  for await (const chunk of chunks) {
    start += chunk.slice(0, FILE_PREFIX.length - start.length)
    if (!FILE_PREFIX.startsWith(start)) throw notABackupError(file)
    const parts = chunk.split('\n')
    for (const [index, text] of parts.entries()) {
      const endsLine = index < parts.length - 1
      if (!text && !endsLine) continue
      isLineOpen = !endsLine
      yield { text, endsLine }
    }
  }
  if (isLineOpen) yield { text: '', endsLine: true }
}

/**
 * Yields the manifest and then the batches. Throws at the end if the checksum is missing or wrong. With
 * `skipsRows`, the batches are empty: their rows are measured and hashed, but not parsed.
 */
export async function* readBackupRecords(
  file: string,
  chunks: AsyncIterable<string>,
  { limits, skipsRows }: { limits: RestoreLimits; skipsRows: boolean },
): AsyncGenerator<BackupManifest | LocatedBatch> {
  const hash = createHash('sha256')
  let hashOfEarlierLines = hash.copy()
  let manifest: BackupManifest | undefined
  let hasEnded = false
  let line = 1
  let splitter = new RecordSplitter(limits, { isManifest: true, skipsRows })

  function describePlace(): string {
    const [known, record] = [manifest, splitter.emptyRecord]
    if (!known) return 'The manifest at line 1'
    const [, batch] = attempt(() => parseBatch(file, JSON.parse(record ?? ''), line, known))
    return batch ? describeBackupRow(batch) : `Line ${line}`
  }

  try {
    for await (const { text, endsLine } of readLineParts(file, chunks)) {
      if (hasEnded) throw damagedFileError(file, 'it goes on after its checksum')
      hash.update(endsLine ? `${text}\n` : text)
      // The manifest is never cut, so a piece in the middle of a line is always a batch.
      for (const piece of splitter.add(text))
        if (manifest) yield parseBatch(file, JSON.parse(piece), line, manifest)
      if (!endsLine) continue

      const record: unknown = JSON.parse(splitter.end())
      if (!manifest) {
        manifest = parseManifest(file, record, limits)
        yield manifest
      } else if (trailer.validate(record)) {
        if (record.sha256 !== hashOfEarlierLines.digest('hex'))
          throw damagedFileError(file, 'its checksum does not match')
        hasEnded = true
      } else yield parseBatch(file, record, line, manifest)
      hashOfEarlierLines = hash.copy()
      line++
      splitter = new RecordSplitter(limits, { isManifest: false, skipsRows })
    }
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof z.ZodError)
      throw damagedFileError(file, `line ${line} cannot be read`)
    if (!(error instanceof RestoreLimitError)) throw error
    const problem = `${describePlace()} of ${file} ${error.message}.`
    throw error.canBeRaised
      ? new LargeBackupError(problem)
      : new SetupError(
          `${problem} Muster does not write such a file. Nothing was restored. Use another copy.`,
        )
  }
  if (!hasEnded) throw damagedFileError(file, 'it has no checksum')
}
