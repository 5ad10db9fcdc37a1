import { existsSync } from 'node:fs'
import { access, constants, stat } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { Config } from '../platform/config.ts'
import { formatMegabytes, MEGABYTE, readFreeBytes } from '../platform/disk-space.ts'
import { errorMessage } from '../platform/errors.ts'
import { failureFinding, okFinding, warningFinding, type DoctorFinding } from './finding.ts'

const SUBJECT = 'data folder'

const findNearestExistingPath = (path: string): string =>
  existsSync(path) ? path : findNearestExistingPath(dirname(path))

/** Always false on Windows, which has no Unix file modes. */
export const isOpenToOthers = async (path: string): Promise<boolean> =>
  process.platform !== 'win32' && ((await stat(path)).mode & 0o007) !== 0

export async function checkDataFolder(dataDir: string, { disk }: Config): Promise<DoctorFinding> {
  const nearest = findNearestExistingPath(dataDir)
  try {
    if (!(await stat(nearest)).isDirectory()) throw new Error(`${nearest} is not a folder`)
    await access(nearest, constants.R_OK | constants.W_OK | constants.X_OK)
  } catch (error) {
    return failureFinding(
      SUBJECT,
      `Cannot use ${dataDir}: ${errorMessage(error)}. Mend that, or set MUSTER_DATA_DIR.`,
    )
  }
  const freeBytes = await readFreeBytes(nearest)
  if (freeBytes < disk.minFreeMegabytes * MEGABYTE)
    return warningFinding(SUBJECT, `Only ${formatMegabytes(freeBytes)} are free for ${dataDir}. Make room.`)
  if (nearest !== dataDir) return okFinding(SUBJECT, `The first start will make ${dataDir}.`)
  return (await isOpenToOthers(dataDir))
    ? warningFinding(SUBJECT, `Other accounts can look into ${dataDir}. Give it mode 700.`)
    : okFinding(SUBJECT, `${dataDir} is private, and has ${formatMegabytes(freeBytes)} free.`)
}
