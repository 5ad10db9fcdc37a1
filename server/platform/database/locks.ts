/** Builds the key of a PostgreSQL advisory lock. The high bits spell "must", to avoid other programs' keys. */
const key = (number: number) => 0x6d757374 * 2 ** 16 + number

export const LOCKS = {
  migrations: key(1),
  changes: key(2),
  embeddedServer: key(3),
} as const
