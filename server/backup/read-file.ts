import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { z } from 'zod'
import { errorMessage, SetupError } from '../platform/errors.ts'
import {
  backupBatchSchema,
  BACKUP_FORMAT,
  BACKUP_FORMAT_VERSION,
  backupManifestSchema,
  type BackupBatch,
  type BackupManifest,
} from './format.ts'

/** Every backup begins with this text, in all versions of the format. */
const FILE_PREFIX = `{"format":"${BACKUP_FORMAT}",`

const versioned = z.object({ version: z.int() })
const trailer = z.object({ sha256: z.string() })

const notABackupError = (file: string) => new SetupError(`${file} is not a backup of Muster.`)
const damagedFileError = (file: string, symptom: string) =>
  new SetupError(`${file} is cut short or altered (${symptom}). Nothing was restored. Use another copy.`)

/** Does not use `readline`, which also breaks lines at characters that JSON does not escape. */
async function* readLines(file: string): AsyncGenerator<string> {
  const text = pipeline(createReadStream(file), createGunzip({ chunkSize: 1 << 18 }), () => undefined)
  let rest = ''
  let hasBegun = false
  for await (const chunk of text.setEncoding('utf8')) {
    const [first = '', ...others] = String(chunk).split('\n')
    if (!hasBegun && !FILE_PREFIX.startsWith(first.slice(0, FILE_PREFIX.length))) throw notABackupError(file)
    hasBegun = true
    const lines = [rest + first, ...others]
    rest = lines.pop() ?? ''
    yield* lines
  }
  if (rest) yield rest
}

function toSetupError(file: string, error: unknown): SetupError {
  if (error instanceof SetupError) return error
  if (error instanceof Error && 'syscall' in error)
    return new SetupError(`Cannot read ${file}: ${error.message}`)
  if (error instanceof SyntaxError || error instanceof z.ZodError)
    return damagedFileError(file, 'a record cannot be read')
  return errorMessage(error) === 'incorrect header check'
    ? notABackupError(file)
    : damagedFileError(file, errorMessage(error))
}

function parseManifest(file: string, record: unknown): BackupManifest {
  const { version } = versioned.parse(record)
  if (version > BACKUP_FORMAT_VERSION) {
    throw new SetupError(
      `${file} is in version ${version} of the backup format, which is newer than this Muster. ` +
        'Install the version that wrote it, or a later one.',
    )
  }
  return backupManifestSchema.parse(record)
}

/** Yields the manifest and then the batches. Throws at the end if the checksum is missing or wrong. */
async function* readRecords(file: string): AsyncGenerator<BackupManifest | BackupBatch> {
  const hash = createHash('sha256')
  let position: 'start' | 'middle' | 'end' = 'start'
  try {
    for await (const line of readLines(file)) {
      if (position === 'end') throw damagedFileError(file, 'it goes on after its checksum')
      const record: unknown = JSON.parse(line)
      const checksum = trailer.safeParse(record).data?.sha256
      if (checksum === undefined) {
        hash.update(`${line}\n`)
        yield position === 'start' ? parseManifest(file, record) : backupBatchSchema.parse(record)
      } else if (checksum !== hash.digest('hex')) throw damagedFileError(file, 'its checksum does not match')
      position = checksum === undefined ? 'middle' : 'end'
    }
  } catch (error) {
    throw toSetupError(file, error)
  }
  if (position !== 'end') throw damagedFileError(file, 'it has no checksum')
}

export interface Backup {
  readonly manifest: BackupManifest
  /** Reads the file again, and verifies its checksum again. */
  batches(): AsyncGenerator<BackupBatch>
}

/** Reads and verifies the whole file first, so that a restore never starts from a damaged backup. */
export async function openBackup(file: string): Promise<Backup> {
  let found: BackupManifest | undefined
  for await (const record of readRecords(file)) if ('format' in record) found = record
  if (!found) throw notABackupError(file)
  const manifest = found
  return {
    manifest,
    async *batches() {
      for await (const record of readRecords(file)) {
        if (!('format' in record)) yield record
        else if (record.createdAt !== manifest.createdAt)
          throw damagedFileError(file, 'it was replaced meanwhile')
      }
    },
  }
}
