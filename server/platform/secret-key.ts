import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Database, Db } from './database/client.ts'
import { lockMigrations } from './database/migrate.ts'
import { SetupError } from './errors.ts'
import { createVault, readOrCreateSecretFile, type Vault } from './secrets.ts'

const PURPOSE = 'key check'
export const MIN_SECRET_KEY_LENGTH = 32

export interface KeyOptions {
  readonly dataDir: string
  /** If this is not set, the key is kept in the data folder. */
  readonly secretKey?: string | undefined
  /** Makes the database accept this key, although its secrets were encrypted with another key. */
  readonly acceptsNewKey?: boolean
}

export class WrongKeyError extends SetupError {
  constructor(reason: string) {
    super(
      `${reason} Set MUSTER_SECRET_KEY to the key of the installation that first used this database, or copy its ` +
        'secret.key into the data folder. If that key is lost, run `muster secret-key accept`.',
    )
  }
}

export const keyFilePath = (dataDir: string): string => join(dataDir, 'secret.key')

/** Finds the key that the server would start with, or undefined if it would have to create one. */
export async function findKey({ dataDir, secretKey }: KeyOptions): Promise<string | undefined> {
  const file = keyFilePath(dataDir)
  return secretKey || (existsSync(file) ? readOrCreateSecretFile(file) : undefined)
}

/**
 * Reads the encrypted value by which a database recognizes its key, or null if it has none yet. This also works
 * before the database is migrated.
 */
export async function readKeyCheck(db: Db): Promise<string | null> {
  const [table] = await db.query(`SELECT WHERE to_regclass('secret_key_check') IS NOT NULL`)
  return (table && (await db.prisma.secretKeyCheck.findFirst())?.sealed) ?? null
}

export const passesKeyCheck = (key: string, check: string): boolean =>
  createVault(key).decrypt(PURPOSE, check) !== undefined

/**
 * Opens the vault with the key that the database was first opened with. Any other key is refused at once. Otherwise
 * it would fail later, on one secret at a time, and would encrypt new secrets that the right key cannot read.
 */
export function openVault(db: Database, { dataDir, secretKey, acceptsNewKey }: KeyOptions): Promise<Vault> {
  const file = keyFilePath(dataDir)
  const source = secretKey ? 'MUSTER_SECRET_KEY' : file
  return db.transaction(async (tx) => {
    const { prisma } = tx
    // When several processes start together on a new database, only the first may create a key.
    await lockMigrations(tx)
    const check = acceptsNewKey ? null : await prisma.secretKeyCheck.findFirst()
    if (check && !secretKey && !existsSync(file)) {
      throw new WrongKeyError(
        `The secret key is missing: MUSTER_SECRET_KEY is not set, and there is no ${file}.`,
      )
    }
    const key = secretKey || (await readOrCreateSecretFile(file))
    if (key.length < MIN_SECRET_KEY_LENGTH)
      throw new SetupError(`${source} must have at least ${MIN_SECRET_KEY_LENGTH} characters.`)

    const vault = createVault(key)
    if (!check) {
      const row = { sealed: vault.encrypt(PURPOSE, '') }
      await prisma.secretKeyCheck.upsert({ where: { id: true }, create: row, update: row })
    } else if (!passesKeyCheck(key, check.sealed)) {
      throw new WrongKeyError(`The secret key in ${source} is not the one that this database uses.`)
    }
    return vault
  })
}
