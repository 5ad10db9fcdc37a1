import { hash as digest, pbkdf2, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'
import { hash as argon2Hash, verify as argon2Verify } from '@node-rs/argon2'
import { canonicalText, normalizeUnicode } from '../platform/text.ts'

const ARGON2ID_OPTIONS = { memoryCost: 19_456, timeCost: 2, parallelism: 1 }
const CURRENT_HASH_PREFIX = `$argon2id$v=19$m=${ARGON2ID_OPTIONS.memoryCost},t=${ARGON2ID_OPTIONS.timeCost},p=${ARGON2ID_OPTIONS.parallelism}$`

const ARGON2_PATTERN = String.raw`\$argon2(?:id|i|d)\$(?:v=\d+\$)?m=\d+,t=\d+,p=\d+\$[\w+/]+\$[\w+/]+`
const BCRYPT_PATTERN = String.raw`\$2[aby]\$\d\d\$[\w./]{53}`

type Verify = (password: string, ...parts: string[]) => Promise<boolean>

const bcryptVerify: Verify = async (password, hash) =>
  (await import('@node-rs/bcrypt')).verify(password, hash)

/** Muster's own format, and Django's formats, which imported accounts have until their first login. */
const HASH_FORMATS: readonly [RegExp, Verify][] = [
  [new RegExp(`^(?:argon2)?(${ARGON2_PATTERN})$`), (password, phc) => argon2Verify(phc, password)],
  [
    /^pbkdf2_(sha256|sha1)\$([1-9]\d{0,7})\$([^$]+)\$([A-Za-z\d+/]{27,}=*)$/,
    async (password, algorithm, iterations, salt, encoded) => {
      const expected = Buffer.from(encoded, 'base64')
      const actual = await promisify(pbkdf2)(password, salt, Number(iterations), expected.length, algorithm)
      return timingSafeEqual(actual, expected)
    },
  ],
  [
    new RegExp(`^bcrypt_sha256\\$(${BCRYPT_PATTERN})$`),
    (password, hash) => bcryptVerify(digest('sha256', password), hash),
  ],
  [new RegExp(`^bcrypt\\$(${BCRYPT_PATTERN})$`), (password, hash) => bcryptVerify(password, hash)],
  [
    /^sha1\$([^$]+)\$([\da-f]{40})$/,
    async (password, salt, hex) => {
      // SHA-1 alone is so quick that timing would reveal the account.
      await hashPassword(password)
      return timingSafeEqual(digest('sha1', salt + password, 'buffer'), Buffer.from(hex, 'hex'))
    },
  ],
]

export const hashPassword = (password: string): Promise<string> =>
  argon2Hash(canonicalText(password), ARGON2ID_OPTIONS)

export const isSupportedHash = (stored: string): boolean =>
  HASH_FORMATS.some(([pattern]) => pattern.test(stored))

/** The check takes just as long without a usable hash, so that timing does not reveal which accounts exist. */
async function verifyExactly(stored: string | undefined, password: string): Promise<boolean> {
  for (const [pattern, verify] of HASH_FORMATS) {
    const match = pattern.exec(stored ?? '')
    if (match) return verify(password, ...match.slice(1)).catch(() => false)
  }
  await hashPassword(password)
  return false
}

/**
 * Django and release 0.1.0 hashed a password in the form in which it was typed, so the likely forms are tried too. A
 * password in ASCII has only one form. An `outdated` hash fits the password, but should be replaced.
 */
export async function checkPassword(
  stored: string | undefined,
  password: string,
): Promise<'right' | 'outdated' | 'wrong'> {
  const canonical = canonicalText(password)
  const forms = [canonical, password, normalizeUnicode(password, 'NFC'), normalizeUnicode(password, 'NFD')]
  for (const form of new Set(forms)) {
    if (await verifyExactly(stored, form))
      return form === canonical && stored?.startsWith(CURRENT_HASH_PREFIX) ? 'right' : 'outdated'
  }
  return 'wrong'
}

export const verifyPassword = async (stored: string | undefined, password: string): Promise<boolean> =>
  (await checkPassword(stored, password)) !== 'wrong'
