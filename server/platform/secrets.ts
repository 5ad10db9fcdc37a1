import { createCipheriv, createDecipheriv, hash, hkdfSync, randomBytes, randomUUID } from 'node:crypto'
import { link, readFile, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { findFolderOwner, setFileOwner } from './data-folder.ts'
import { hasCode } from './errors.ts'

export const randomSecret = (bytes = 32): string => randomBytes(bytes).toString('base64url')

/** Hashes a random secret. Such a secret is too long to guess, so it needs neither salt nor stretching. */
export const hashSecret = (secret: string): string => hash('sha256', secret, 'base64url')

/** Reads a secret from a file in the data folder, which it creates if need be. Racing processes get the same secret. */
export async function readOrCreateSecretFile(path: string): Promise<string> {
  const read = async () => (await readFile(path, 'utf8')).trim()
  try {
    return await read()
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error
  }
  const tempPath = `${path}.${randomUUID()}`
  try {
    await writeFile(tempPath, `${randomSecret()}\n`, { mode: 0o600, flush: true })
    await setFileOwner(tempPath, await findFolderOwner(dirname(path)))
    await link(tempPath, path)
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error
  } finally {
    await rm(tempPath, { force: true })
  }
  return read()
}

/**
 * Encrypts secrets that must be read back. Each purpose has its own key, so one kind of value can never be
 * decrypted as another kind.
 */
export interface Vault {
  encrypt(purpose: string, text: string): string
  /** Returns undefined if the value was altered, or was encrypted with another key or purpose. */
  decrypt(purpose: string, encrypted: string): string | undefined
}

const CIPHER = 'aes-256-gcm'
const NONCE_BYTES = 12
const TAG_BYTES = 16

export function createVault(secretKey: string): Vault {
  const deriveKey = (purpose: string) => Buffer.from(hkdfSync('sha256', secretKey, 'muster', purpose, 32))
  return {
    encrypt(purpose, text) {
      const nonce = randomBytes(NONCE_BYTES)
      const cipher = createCipheriv(CIPHER, deriveKey(purpose), nonce)
      return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString(
        'base64url',
      )
    },
    decrypt(purpose, encrypted) {
      const bytes = Buffer.from(encrypted, 'base64url')
      try {
        const nonce = bytes.subarray(0, NONCE_BYTES)
        const decipher = createDecipheriv(CIPHER, deriveKey(purpose), nonce, { authTagLength: TAG_BYTES })
        decipher.setAuthTag(bytes.subarray(-TAG_BYTES))
        return Buffer.concat([
          decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
          decipher.final(),
        ]).toString()
      } catch {
        return undefined
      }
    },
  }
}
