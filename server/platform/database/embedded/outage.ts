// Finds out why the embedded PostgreSQL does not run.
import { open } from 'node:fs/promises'
import { MEGABYTE, readFreeBytes } from '../../disk-space.ts'

const LOG_TAIL_BYTES = 64 * 1024
/** PostgreSQL needs this much for one more file of its write-ahead log. */
const MIN_WORKING_BYTES = 17 * MEGABYTE
const DISK_FULL = 'The disk of the data folder is full (no space left on device).'

const FAILURE_LINE =
  /^(\S+) (\S+) \w+ \[\d+] (?:FATAL: +|PANIC: +|LOG: +(?=.*(?:terminated by signal|could not)))(.*)/
/** PostgreSQL says these things to its clients whatever the cause is. */
const CONSEQUENCE = /^the database system is|client|^could not create (any|listen)/

/** Reads the last lines of PostgreSQL's log, which can be large. */
export async function readLogTail(logFile: string): Promise<string[]> {
  try {
    await using log = await open(logFile)
    const position = Math.max((await log.stat()).size - LOG_TAIL_BYTES, 0)
    const { buffer, bytesRead } = await log.read({ buffer: Buffer.alloc(LOG_TAIL_BYTES), position })
    return buffer.toString('utf8', 0, bytesRead).trimEnd().split('\n')
  } catch {
    return []
  }
}

function findLastFailure(lines: readonly string[], since: number): string | undefined {
  for (const line of lines.toReversed()) {
    const [, day, time, message] = FAILURE_LINE.exec(line) ?? []
    if (message && Date.parse(`${day}T${time}Z`) >= since && !CONSEQUENCE.test(message)) return message
  }
  return undefined
}

/**
 * Names the cause in one sentence. It leaves out the data folder's path, because anyone can read the answer of a
 * probe. The disk is measured first, because on a full disk PostgreSQL cannot write its log either.
 */
export async function findOutageCause(
  { cluster, logFile }: { readonly cluster: string; readonly logFile: string },
  since: number,
): Promise<string | undefined> {
  if ((await readFreeBytes(cluster).catch(() => Infinity)) < MIN_WORKING_BYTES) return DISK_FULL
  const failure = findLastFailure(await readLogTail(logFile), since)
  if (!failure) return undefined
  return /No space left on device|quota exceeded/.test(failure)
    ? DISK_FULL
    : `Its log says: ${failure.replaceAll(cluster, 'postgres')}.`
}
