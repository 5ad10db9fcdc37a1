import { SetupError } from '../errors.ts'
import type { Log } from '../log.ts'
import { SECOND, TimeoutError, withTimeout } from '../time.ts'
import { checkDatabaseServer } from './check-server.ts'
import { connectDatabase, type Database } from './client.ts'
import { useEmbeddedDatabase, type EmbeddedDatabase } from './embedded/index.ts'

const CLOSE_TIMEOUT_MS = 2 * SECOND

export interface OpenedDatabase extends Database {
  /** This is set if Muster runs the PostgreSQL itself. */
  readonly embedded?: EmbeddedDatabase | undefined
}

/** Connects to the given PostgreSQL or else to the embedded one, and checks that Muster can work with it. */
export async function openDatabase(
  { databaseUrl, dataDir }: { databaseUrl?: string | undefined; dataDir: string },
  log: Log,
  cleanup: AsyncDisposableStack,
): Promise<OpenedDatabase> {
  if (databaseUrl && !/^postgres(ql)?:\/\//.test(databaseUrl)) {
    throw new SetupError('DATABASE_URL must look like postgresql://user:password@host:5432/database.')
  }
  const embedded = databaseUrl
    ? undefined
    : cleanup.adopt(await useEmbeddedDatabase(dataDir, log), (used) => used.release())
  const url = embedded?.url ?? String(databaseUrl)
  const db = cleanup.adopt(connectDatabase(url, log), (opened) =>
    // A statement may be waiting for a lock. Its transaction then rolls back when the process ends.
    withTimeout(CLOSE_TIMEOUT_MS, () => opened.close()).catch((error: unknown) => {
      if (!(error instanceof TimeoutError)) throw error
    }),
  )
  await checkDatabaseServer(db, { isEmbedded: !databaseUrl })
  return Object.assign(db, { embedded })
}
