import { existsSync } from 'node:fs'
import { rename, writeFile } from 'node:fs/promises'
import { findFolderOwner, setFileOwner } from '../platform/data-folder.ts'
import { SetupError } from '../platform/errors.ts'
import { findKey, keyFilePath, passesKeyCheck, type KeyOptions } from '../platform/secret-key.ts'
import type { BackupManifest } from './format.ts'

/**
 * Finds the key that a backup should hold. An admin who sets MUSTER_SECRET_KEY stores the key elsewhere. A key that
 * Muster generated would be lost with the data folder, so it goes into the backup.
 */
export const findKeyToBackUp = async (options: KeyOptions): Promise<string | undefined> =>
  options.secretKey ? undefined : findKey(options)

export type SecretKeyPlan = 'keep' | 'lose' | { readonly install: string }

/**
 * Decides how the restored database gets its secret key. Throws if no matching key is available and the admin
 * has not agreed to lose the secrets.
 */
export async function planSecretKey(
  { keyCheck, secretKey: backupKey }: BackupManifest,
  options: KeyOptions & { readonly loseSecrets?: boolean | undefined },
): Promise<SecretKeyPlan> {
  const currentKey = await findKey(options)
  if (keyCheck === null || (currentKey && passesKeyCheck(currentKey, keyCheck))) return 'keep'
  if (backupKey && !options.secretKey) return { install: backupKey }
  if (options.loseSecrets) return 'lose'

  const file = keyFilePath(options.dataDir)
  const problem = currentKey
    ? `The secret key in ${options.secretKey ? 'MUSTER_SECRET_KEY' : file} is not the one that the backup needs.`
    : 'The backup needs the secret key of the installation that it came from, and does not hold it.'
  const remedy = backupKey
    ? `The backup holds its own: unset MUSTER_SECRET_KEY, and the restore puts it into ${file}.`
    : `Set MUSTER_SECRET_KEY to that key, or copy that installation's secret.key to ${file}.`
  throw new SetupError(
    `${problem} ${remedy} To do without it, add --lose-secrets: webhook addresses, links that wait to be sent and ` +
      'what plugins have sealed are then unreadable. Nothing was restored.',
  )
}

/**
 * Writes a key to the data folder, and returns a message for the admin. An existing key file is kept under
 * another name, because older backups may need it.
 */
export async function installSecretKey(dataDir: string, key: string): Promise<string> {
  const file = keyFilePath(dataDir)
  const tempFile = `${file}.new`
  const oldKeyFile = `${file}.before-${Date.now()}`
  await writeFile(tempFile, `${key}\n`, { mode: 0o600, flush: true })
  await setFileOwner(tempFile, await findFolderOwner(dataDir))
  const hadKey = existsSync(file)
  if (hadKey) await rename(file, oldKeyFile)
  await rename(tempFile, file)
  return `The backup's secret key is now in ${file}.${hadKey ? ` The one that was there is in ${oldKeyFile}.` : ''}`
}
