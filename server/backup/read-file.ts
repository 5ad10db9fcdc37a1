import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import pg from 'pg'
import { errorMessage, SetupError } from '../platform/errors.ts'
import type { BackupManifest } from './format.ts'
import { DEFAULT_RESTORE_LIMITS, RAISED_RESTORE_LIMITS } from './limits.ts'
import {
  damagedFileError,
  describeBackupRow,
  LargeBackupError,
  notABackupError,
  readBackupRecords,
  type LocatedBatch,
} from './read-records.ts'

/** PostgreSQL's classes of errors for an invalid value, a violated constraint and an exceeded limit. */
const DATA_ERROR_CODE = /^(?:22|23|54)/
const TOO_DEEP_ERROR_CODE = '54001'
/** PostgreSQL quotes the whole of an invalid value in its message. */
const MAX_REASON_LENGTH = 200

async function* readText(file: string): AsyncGenerator<string> {
  try {
    const bytes = pipeline(createReadStream(file), createGunzip({ chunkSize: 1 << 18 }), () => undefined)
    yield* bytes.setEncoding('utf8')
  } catch (error) {
    if (error instanceof Error && 'syscall' in error)
      throw new SetupError(`Cannot read ${file}: ${error.message}`)
    throw errorMessage(error) === 'incorrect header check'
      ? notABackupError(file)
      : damagedFileError(file, errorMessage(error))
  }
}

/** Says where the row is, if PostgreSQL refused it for what it contains. Other errors are returned as they are. */
function locateDataError(file: string, batch: LocatedBatch, error: unknown): unknown {
  if (!(error instanceof pg.DatabaseError) || !DATA_ERROR_CODE.test(error.code ?? '')) return error
  const reason =
    error.code === TOO_DEEP_ERROR_CODE
      ? `a value is nested more deeply than PostgreSQL's setting max_stack_depth allows`
      : error.message.slice(0, MAX_REASON_LENGTH)
  // This is not a SetupError, so that the command removes control characters from the quoted value.
  return new Error(
    `${describeBackupRow(batch)} of ${file} cannot be stored: ${reason}. Nothing was restored.`,
  )
}

export interface Backup {
  readonly manifest: BackupManifest
  /** Reads the file again, passes each batch to `write`, and verifies the checksum again. */
  forEachBatch(write: (batch: LocatedBatch) => Promise<void>): Promise<void>
}

/** Reads and verifies the whole file first, so that a restore never starts from a damaged or oversized backup. */
export async function openBackup(
  file: string,
  { allowLarge }: { readonly allowLarge?: boolean | undefined } = {},
): Promise<Backup> {
  const limits = allowLarge ? RAISED_RESTORE_LIMITS : DEFAULT_RESTORE_LIMITS
  const read = (skipsRows: boolean) => readBackupRecords(file, readText(file), { limits, skipsRows })
  let found: BackupManifest | undefined
  for await (const record of read(true)) if ('format' in record) found = record
  if (!found) throw notABackupError(file)
  const manifest = found
  return {
    manifest,
    async forEachBatch(write) {
      for await (const record of read(false)) {
        if (!('format' in record)) {
          await write(record).catch((error: unknown) => {
            throw locateDataError(file, record, error)
          })
        } else if (record.createdAt !== manifest.createdAt)
          throw damagedFileError(file, 'it was replaced meanwhile')
      }
    },
  }
}

/**
 * Describes the first part of a backup that a restore refuses without `--allow-large`, if there is one. It reads
 * the file as a restore does, so that the two cannot disagree.
 */
export async function findExceededRestoreLimit(file: string): Promise<string | undefined> {
  try {
    await openBackup(file)
    return undefined
  } catch (error) {
    if (error instanceof LargeBackupError) return error.problem
    throw error
  }
}
