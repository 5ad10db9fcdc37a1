import { SetupError } from '../errors.ts'
import type { Log } from '../log.ts'
import { SECOND, TimeoutError, withTimeout } from '../time.ts'
import { checkDatabaseServer } from './check-server.ts'
import { connectDatabase, type Database } from './client.ts'
import { useEmbeddedDatabase } from './embedded/index.ts'

const CLOSE_TIMEOUT_MS = 2 * SECOND

/** Connects to the given PostgreSQL or else to the embedded one, and checks that Muster can work with it. */
export async function openDatabase(
  { databaseUrl, dataDir }: { databaseUrl?: string | undefined; dataDir: string },
  log: Log,
  cleanup: AsyncDisposableStack,
): Promise<Database> {
  if (databaseUrl && !/^postgres(ql)?:\/\//.test(databaseUrl)) {
    throw new SetupError('DATABASE_URL must look like postgresql://user:password@host:5432/database.')
  }
  const url = databaseUrl || cleanup.adopt(await useEmbeddedDatabase(dataDir), (used) => used.release()).url
  const db = cleanup.adopt(connectDatabase(url, log), (opened) =>
    // A statement may be waiting for a lock. Its transaction then rolls back when the process ends.
    withTimeout(CLOSE_TIMEOUT_MS, () => opened.close()).catch((error: unknown) => {
      if (!(error instanceof TimeoutError)) throw error
    }),
  )
  await checkDatabaseServer(db, { isEmbedded: !databaseUrl })
  return db
}
