import { createHash, randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { link, lstat, open, rename, rm } from 'node:fs/promises'
import { dirname } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { createGzip } from 'node:zlib'
import { setFileOwner, type SystemAccount } from '../platform/data-folder.ts'
import { SetupError } from '../platform/errors.ts'

export interface BackupFileOptions {
  readonly overwrite?: boolean | undefined
  /** The account that gets the file, if that is not the account of this process. */
  readonly owner?: SystemAccount | undefined
  /** Runs before each record is written. If it throws, the backup ends and leaves no file. */
  readonly beforeRecord?: () => Promise<void>
}

async function* toLines(
  records: AsyncIterable<object>,
  beforeRecord?: () => Promise<void>,
): AsyncGenerator<string> {
  const hash = createHash('sha256')
  for await (const record of records) {
    await beforeRecord?.()
    const line = `${JSON.stringify(record)}\n`
    hash.update(line)
    yield line
  }
  yield `${JSON.stringify({ sha256: hash.digest('hex') })}\n`
}

async function assertCanCreate(file: string, overwrite: boolean): Promise<void> {
  const found = await lstat(file).catch(() => undefined)
  if (found && !found.isFile()) throw new SetupError(`${file} is not a plain file. Name a new one.`)
  if (found && !overwrite) throw new SetupError(`${file} exists. Name another file, or add --overwrite.`)
}

/**
 * Writes the records to a temporary file, which gets the name `file` only when it is complete and on disk.
 */
export async function writeBackupFile(
  file: string,
  records: AsyncIterable<object>,
  { overwrite = false, owner, beforeRecord }: BackupFileOptions,
  cleanup: AsyncDisposableStack,
): Promise<void> {
  await assertCanCreate(file, overwrite)
  const tempFile = `${file}.${randomUUID()}.partial`
  cleanup.defer(() => rm(tempFile, { force: true }).catch(() => undefined))
  const output = createWriteStream(tempFile, { flags: 'wx', mode: 0o600, flush: true })
  await pipeline(toLines(records, beforeRecord), createGzip(), output)
  await setFileOwner(tempFile, owner)

  // A hard link never replaces a file that was created in the meantime. Renaming is the fallback for
  // overwriting, and for file systems without hard links.
  await link(tempFile, file).catch(async () => {
    await assertCanCreate(file, overwrite)
    await rename(tempFile, file)
  })
  // Errors are ignored, because not every file system can sync a folder.
  await using folder = await open(dirname(file)).catch(() => undefined)
  await folder?.sync().catch(() => undefined)
}
