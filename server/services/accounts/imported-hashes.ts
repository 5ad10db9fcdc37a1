// The hashes in which Alliance Auth keeps the passwords of service accounts.
import { createHmac, hash as digest, timingSafeEqual } from 'node:crypto'

/** A service may stand still during a check, and each further round doubles its time. Alliance Auth uses 12. */
const MAX_ROUNDS = 14

/** Passlib's `bcrypt_sha256`, in its first and second version. */
const BCRYPT_SHA256_PATTERN =
  /^\$bcrypt-sha256\$(?:(2[ab]),|v=2,t=(2b),r=)(\d\d?)\$([A-Za-z\d./]{22})\$([A-Za-z\d./]{31})$/

/** Returns the function that checks a password, or undefined if Muster does not know the hash's form. */
export function parseImportedHash(hash: string): ((password: string) => Promise<boolean>) | undefined {
  if (/^[\da-f]{40}$/.test(hash))
    return async (password) => timingSafeEqual(digest('sha1', password, 'buffer'), Buffer.from(hash, 'hex'))

  const [, firstVariant, secondVariant, rounds = '', salt = '', checksum] =
    BCRYPT_SHA256_PATTERN.exec(hash) ?? []
  if (!checksum || Number(rounds) < 4 || Number(rounds) > MAX_ROUNDS) return undefined
  return async (password) => {
    const key = firstVariant
      ? digest('sha256', password, 'base64')
      : createHmac('sha256', salt).update(password).digest('base64')
    const { verify } = await import('@node-rs/bcrypt')
    return verify(key, `$${firstVariant ?? secondVariant}$${rounds.padStart(2, '0')}$${salt}${checksum}`)
  }
}
