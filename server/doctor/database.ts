import type { Plugin } from '@muster-auth/sdk'
import type { AppOptions } from '../platform/app.ts'
import type { Database } from '../platform/database/client.ts'
import { hasEmbeddedDatabase } from '../platform/database/embedded/index.ts'
import { listAppliedMigrations, loadCoreMigrations, pendingMigrations } from '../platform/database/migrate.ts'
import { openDatabase, type OpenedDatabase } from '../platform/database/open.ts'
import { hasSearchIndexes, MISSING_SEARCH_INDEXES } from '../platform/database/search.ts'
import { errorMessage } from '../platform/errors.ts'
import { silentLog } from '../platform/log.ts'
import { pluginMigrations } from '../platform/plugins/host.ts'
import {
  findKey,
  keyFilePath,
  passesKeyCheck,
  readKeyCheck,
  MIN_SECRET_KEY_LENGTH,
  WrongKeyError,
} from '../platform/secret-key.ts'
import { isOpenToOthers } from './data-folder.ts'
import { failureFinding, okFinding, warningFinding, type DoctorFinding } from './finding.ts'

type StorageOptions = Pick<AppOptions, 'dataDir' | 'databaseUrl' | 'secretKey'>

/** The options for a database that is up to date and has its key, so that opening it changes nothing. */
export interface ReadyDatabase {
  readonly databaseUrl: string
  readonly secretKey: string
}

async function checkServer(db: Database, { databaseUrl }: StorageOptions): Promise<DoctorFinding> {
  const [[version, canCreate] = []] = await db.tuples<[string, boolean | null]>(
    `SELECT split_part(current_setting('server_version'), ' ', 1),
       has_database_privilege(current_database(), 'CREATE') AND has_schema_privilege(current_schema(), 'CREATE')`,
  )
  return canCreate
    ? okFinding('database', `${databaseUrl ? 'Your' : 'The embedded'} PostgreSQL ${version} answers.`)
    : failureFinding(
        'database',
        "Muster's role may not create schemas and tables. Make it the owner of the database.",
      )
}

async function checkMigrations(db: Database, plugins: readonly Plugin[]) {
  let pending = 0
  try {
    const core = await loadCoreMigrations()
    for (const set of [core, ...pluginMigrations(plugins)])
      pending += pendingMigrations(set, await listAppliedMigrations(db, set.schema)).length
  } catch (error) {
    return { finding: failureFinding('migrations', errorMessage(error)), isCurrent: false }
  }
  if (pending === 0) return { finding: okFinding('migrations', 'All are applied.'), isCurrent: true }
  const finding =
    (await listAppliedMigrations(db)).length === 0
      ? okFinding('migrations', 'The database is empty. The first start will make its tables.')
      : warningFinding(
          'migrations',
          `${pending} pending, which the next start applies. Unless it makes a backup itself, run \`muster backup FILE\` first.`,
        )
  return { finding, isCurrent: false }
}

/**
 * `keyCheck` is the value by which the database recognizes its key. It is null if the database has no key yet
 * or cannot be reached.
 */
async function checkKey(
  storage: StorageOptions,
  keyCheck: string | null,
): Promise<{ finding: DoctorFinding; key?: string }> {
  const subject = 'secret key'
  const source = storage.secretKey ? 'MUSTER_SECRET_KEY' : keyFilePath(storage.dataDir)
  try {
    const key = await findKey(storage)
    if (key === undefined && keyCheck)
      throw new WrongKeyError(`MUSTER_SECRET_KEY is not set, and there is no ${source}.`)
    if (key === undefined)
      return { finding: okFinding(subject, `There is none yet. A new database gets one in ${source}.`) }
    if (key.length < MIN_SECRET_KEY_LENGTH)
      throw new Error(`${source} must have at least ${MIN_SECRET_KEY_LENGTH} characters.`)
    if (keyCheck && !passesKeyCheck(key, keyCheck))
      throw new WrongKeyError(`The key in ${source} is not this database's.`)

    const finding =
      !storage.secretKey && (await isOpenToOthers(source))
        ? warningFinding(subject, `Other accounts can read ${source}. Give it mode 600.`)
        : okFinding(subject, `The key in ${source} is ${keyCheck ? "the database's own" : 'long enough'}.`)
    return { finding, ...(keyCheck && { key }) }
  } catch (error) {
    return { finding: failureFinding(subject, errorMessage(error)) }
  }
}

/** Checks the database, its migrations and its secret key, without creating or changing any of them. */
export async function checkDatabase(
  storage: StorageOptions,
  plugins: readonly Plugin[],
  cleanup: AsyncDisposableStack,
): Promise<{ findings: DoctorFinding[]; db?: OpenedDatabase; ready?: ReadyDatabase }> {
  if (!storage.databaseUrl && !hasEmbeddedDatabase(storage.dataDir)) {
    const absent = okFinding('database', 'There is none yet. The first start will make an embedded one.')
    return { findings: [absent, (await checkKey(storage, null)).finding] }
  }
  try {
    const db = await openDatabase(storage, silentLog(), cleanup)
    const server = await checkServer(db, storage)
    const migrations = await checkMigrations(db, plugins)
    const { finding, key } = await checkKey(storage, await readKeyCheck(db))
    const isSearchSlow = migrations.isCurrent && !(await hasSearchIndexes(db))
    const search = isSearchSlow ? [warningFinding('search', MISSING_SEARCH_INDEXES)] : []
    return {
      findings: [server, migrations.finding, finding, ...search],
      db,
      ...(migrations.isCurrent && key && { ready: { databaseUrl: db.url, secretKey: key } }),
    }
  } catch (error) {
    return {
      findings: [failureFinding('database', errorMessage(error)), (await checkKey(storage, null)).finding],
    }
  }
}
