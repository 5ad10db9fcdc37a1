import { z, type HealthCheck } from '@muster-auth/sdk'

const ARGON2ID = /^\$argon2id\$v=19\$m=\d+,t=\d+,p=\d+\$[A-Za-z\d+/]{11,}\$[A-Za-z\d+/]{43}$/

/** The formats of Django that `verifyPassword` can check. */
const DJANGO_FORMATS = [
  /^argon2\$argon2(?:id|i)\$(?:v=\d+\$)?m=\d+,t=\d+,p=\d+\$[A-Za-z\d+/]{11,}\$(?:[A-Za-z\d+/]{22}|[A-Za-z\d+/]{43})$/,
  /^pbkdf2_sha256\$[1-9]\d{0,7}\$[^$]+\$[A-Za-z\d+/]{43}=$/,
  /^pbkdf2_sha1\$[1-9]\d{0,7}\$[^$]+\$[A-Za-z\d+/]{27}=$/,
  /^bcrypt(?:_sha256)?\$\$2[aby]\$\d\d\$[A-Za-z\d./]{53}$/,
  /^sha1\$[^$]+\$[\da-f]{40}$/,
]

const ERROR =
  'Expected what `muster hash-password` prints, or a hash from Django in argon2, pbkdf2, bcrypt or sha1'

/** The whole format is checked, so that a hash which a shell has mangled fails at startup and not in an emergency. */
export const passwordHash = z.union(
  [ARGON2ID, ...DJANGO_FORMATS].map((format) => z.string().trim().regex(format, ERROR)),
  ERROR,
)

const MIN_PBKDF2_ITERATIONS = 100_000
const MIN_BCRYPT_COST = 10
const MIN_ARGON2_KIB = 7168

function isWeak(hash: string): boolean {
  const readNumber = (pattern: RegExp) => Number(pattern.exec(hash)?.[1] ?? Infinity)
  return (
    hash.startsWith('sha1$') ||
    readNumber(/^pbkdf2_\w+\$(\d+)/) < MIN_PBKDF2_ITERATIONS ||
    readNumber(/^bcrypt\w*\$\$2.\$(\d+)/) < MIN_BCRYPT_COST ||
    readNumber(/^argon2\$.*\$m=(\d+)/) < MIN_ARGON2_KIB
  )
}

/** The server cannot upgrade a hash that is in the settings, so the operator must. */
export function checkHashStrength(hash: string): HealthCheck[] {
  const message =
    'The login works, but whoever reads its passwordHash can guess the password quickly. ' +
    'Replace it with what `muster hash-password` prints.'
  return isWeak(hash) ? [{ name: 'password hash', isHealthy: false, message }] : []
}
