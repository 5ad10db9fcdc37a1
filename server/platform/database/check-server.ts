// Checks at the start that Muster can work with a PostgreSQL server, and says what to do if it cannot.
import { errorMessage, SetupError } from '../errors.ts'
import { SECOND, TimeoutError, withTimeout } from '../time.ts'
import type { Database } from './client.ts'
import { Connection } from './connection.ts'

const MIN_MAJOR_VERSION = 15
const POOLER_TIMEOUT_MS = 15 * SECOND

/** What to do about the errors that a connection string can cause, by a pattern of the error's message. */
const ADVICE: readonly [RegExp, string][] = [
  [
    /does not match certificate/,
    'Use the host name that is in the certificate. Or, to check only who signed it, end DATABASE_URL with ' +
      '?uselibpqcompat=true&sslmode=verify-ca&sslrootcert=/path/to/certificate.pem',
  ],
  [
    /self.signed certificate|unable to (verify|get) .*certificate|certificate has expired/,
    "Unlike psql, Muster checks the server's certificate with sslmode=require too. To trust this certificate, end " +
      'DATABASE_URL with ?sslmode=verify-full&sslrootcert=/path/to/certificate.pem. To encrypt without checking ' +
      'whom Muster talks to, as psql does, use ?sslmode=no-verify.',
  ],
  [
    /does not support SSL/,
    'Unlike psql, Muster never falls back to a plain connection. Turn on TLS in the server, or use sslmode=disable.',
  ],
  [/no encryption|SSL required/, 'The server may require TLS. Add sslmode=verify-full to DATABASE_URL.'],
  [
    /unsupported startup parameter/,
    'PgBouncer does not pass this parameter on. Remove it from DATABASE_URL or PGOPTIONS.',
  ],
]

function explainFailure(error: unknown, source: string): never {
  const message = errorMessage(error)
  const advice = ADVICE.find(([pattern]) => pattern.test(message))?.[1]
  throw new SetupError(`Cannot use ${source}: ${message}${advice ? `\n${advice}` : ''}`)
}

export async function checkDatabaseServer(db: Database, { isEmbedded }: { isEmbedded: boolean }) {
  const source = isEmbedded ? 'the database' : 'the database in DATABASE_URL'
  const [server] = await db
    .query<{ major: number; encoding: string }>(
      `SELECT current_setting('server_version_num')::int / 10000 AS major,
              current_setting('server_encoding') AS encoding`,
    )
    .catch((error: unknown) => explainFailure(error, source))
  if (!server || server.major < MIN_MAJOR_VERSION) {
    throw new SetupError(
      `Muster needs PostgreSQL ${MIN_MAJOR_VERSION} or later, and this is ${server?.major}. ` +
        'Upgrade it, or unset DATABASE_URL to use the embedded one.',
    )
  }
  if (server.encoding !== 'UTF8') {
    throw new SetupError(`The database's encoding is ${server.encoding}. Create it with ENCODING 'UTF8'.`)
  }
  if (
    !isEmbedded &&
    (await areSessionsShared(db.url).catch((error: unknown) => explainFailure(error, source)))
  ) {
    throw new SetupError(
      'DATABASE_URL leads to a connection pooler in transaction or statement mode, such as PgBouncer with ' +
        'pool_mode = transaction. Muster keeps locks, prepared statements and LISTEN on its connections. ' +
        'Set pool_mode = session, or connect to PostgreSQL directly.',
    )
  }
}

/**
 * Tells whether a pooler moves clients from one session to another. In that case, two clients that take turns either
 * get the same server process, or one of them gets different ones.
 */
async function areSessionsShared(connectionString: string): Promise<boolean> {
  const first = new Connection({ connectionString })
  const second = new Connection({ connectionString })
  const readProcessId = async (connection: Connection) =>
    (await connection.query<{ id: number }>('SELECT pg_backend_pid() AS id')).rows[0]?.id

  try {
    return await withTimeout(POOLER_TIMEOUT_MS, async () => {
      await first.connect()
      // A pooler makes up the process id that it tells a client.
      if ((await readProcessId(first)) === first.processID) return false
      await second.connect()
      const ids = []
      for (const connection of [first, first, second, second, first])
        ids.push(await readProcessId(connection))
      const [own, , other] = ids
      return own === other || ids.join() !== [own, own, other, other, own].join()
    })
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error
    throw new Error(`${error.message}. If it is behind a pooler, the pool needs room for 20 connections.`, {
      cause: error,
    })
  } finally {
    await Promise.all([first.end(), second.end()])
  }
}
