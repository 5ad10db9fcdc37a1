/** Builds the key of a PostgreSQL advisory lock. The high bits spell "must", to avoid other programs' keys. */
const key = (number: number) => 0x6d757374 * 2 ** 16 + number

export const LOCKS = {
  migrations: key(1),
  changes: key(2),
  embeddedServer: key(3),
} as const

/**
 * Options for connections that take locks. If the client's machine disappears, PostgreSQL releases its locks after
 * a minute of silence. By default, every other server would wait for over two hours.
 */
export const KEEPALIVE_OPTIONS =
  '-c tcp_keepalives_idle=30 -c tcp_keepalives_interval=10 -c tcp_keepalives_count=3'
