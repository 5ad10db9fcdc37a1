/** Keys of PostgreSQL advisory locks. The high bits spell "must", to stay clear of other programs' keys. */
const key = (number: number) => 0x6d757374 * 2 ** 16 + number

export const LOCKS = {
  migrations: key(1),
  changes: key(2),
  embeddedServer: key(3),
} as const
