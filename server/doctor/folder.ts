import { existsSync } from 'node:fs'
import { access, constants, stat, statfs } from 'node:fs/promises'
import { dirname } from 'node:path'
import { errorMessage } from '../platform/errors.ts'
import { fail, ok, warn, type Finding } from './finding.ts'

const SUBJECT = 'data folder'
const MEGABYTE = 2 ** 20
const LITTLE_ROOM = 500 * MEGABYTE

const nearestExisting = (path: string): string => (existsSync(path) ? path : nearestExisting(dirname(path)))

/** Windows has no such modes. */
export const isOpenToOthers = async (path: string): Promise<boolean> =>
  process.platform !== 'win32' && ((await stat(path)).mode & 0o007) !== 0

export async function checkDataFolder(dataDir: string): Promise<Finding> {
  const nearest = nearestExisting(dataDir)
  try {
    if (!(await stat(nearest)).isDirectory()) throw new Error(`${nearest} is not a folder`)
    await access(nearest, constants.R_OK | constants.W_OK | constants.X_OK)
  } catch (error) {
    return fail(SUBJECT, `Cannot use ${dataDir}: ${errorMessage(error)}. Mend that, or set MUSTER_DATA_DIR.`)
  }
  const { bavail, bsize } = await statfs(nearest)
  if (bavail * bsize < LITTLE_ROOM)
    return warn(
      SUBJECT,
      `Only ${Math.floor((bavail * bsize) / MEGABYTE)} MB are free for ${dataDir}. Make room.`,
    )
  if (nearest !== dataDir) return ok(SUBJECT, `The first start will make ${dataDir}.`)
  return (await isOpenToOthers(dataDir))
    ? warn(SUBJECT, `Other accounts can look into ${dataDir}. Give it mode 700.`)
    : ok(SUBJECT, `${dataDir} is private, and can be written.`)
}
