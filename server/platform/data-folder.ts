import { lchown, mkdir, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { errorMessage, SetupError } from './errors.ts'

export interface SystemAccount {
  readonly uid: number
  readonly gid: number
}

export async function makeDataFolder(dataDir: string): Promise<void> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new SetupError(`Cannot use the data folder ${dataDir}: ${errorMessage(error)}`)
  })
}

/**
 * Finds the account whose data folder this is, if this process runs as root and the folder is not root's own.
 * Whatever root makes there must belong to that account, or its next start fails. The files that only the account
 * can read count first, because the folder itself may belong to root and be open to a group.
 */
export async function findFolderOwner(dataDir: string): Promise<SystemAccount | undefined> {
  if (process.getuid?.() !== 0) return undefined
  for (const name of ['postgres.password', 'secret.key', '.']) {
    const found = await stat(join(dataDir, name)).catch(() => undefined)
    if (found && found.uid !== 0) return { uid: found.uid, gid: found.gid }
  }
  return undefined
}

/** Gives a file or a folder to the account that `findFolderOwner` has found, if any. */
export async function setFileOwner(path: string, owner: SystemAccount | undefined): Promise<void> {
  if (owner) await lchown(path, owner.uid, owner.gid)
}
