import type { Plugin } from '@muster-auth/sdk'
import type { AppOptions } from '../platform/app.ts'
import type { Database } from '../platform/database/client.ts'
import { hasEmbeddedDatabase } from '../platform/database/embedded/index.ts'
import { appliedMigrations, coreMigrations, pendingMigrations } from '../platform/database/migrate.ts'
import { openDatabase } from '../platform/database/open.ts'
import { errorMessage } from '../platform/errors.ts'
import { silentLog } from '../platform/log.ts'
import { pluginMigrations } from '../platform/plugins/host.ts'
import {
  findKey,
  keyFileIn,
  passesKeyCheck,
  readKeyCheck,
  SHORTEST_KEY,
  WrongKeyError,
} from '../platform/secret-key.ts'
import { fail, ok, warn, type Finding } from './finding.ts'
import { isOpenToOthers } from './folder.ts'

type Place = Pick<AppOptions, 'dataDir' | 'databaseUrl' | 'secretKey'>

/** What opens a database without a migration and without a new key, and so without changing it. */
export interface Ready {
  readonly databaseUrl: string
  readonly secretKey: string
}

async function checkServer(db: Database, { databaseUrl }: Place): Promise<Finding> {
  const [[version, mayCreate] = []] = await db.tuples<[string, boolean | null]>(
    `SELECT split_part(current_setting('server_version'), ' ', 1),
       has_database_privilege(current_database(), 'CREATE') AND has_schema_privilege(current_schema(), 'CREATE')`,
  )
  return mayCreate
    ? ok('database', `${databaseUrl ? 'Your' : 'The embedded'} PostgreSQL ${version} answers.`)
    : fail('database', "Muster's role may not create schemas and tables. Make it the owner of the database.")
}

async function checkMigrations(db: Database, plugins: readonly Plugin[]) {
  let pending = 0
  try {
    const core = await coreMigrations()
    for (const set of [core, ...pluginMigrations(plugins)])
      pending += pendingMigrations(set, await appliedMigrations(db, set.schema)).length
  } catch (error) {
    return { finding: fail('migrations', errorMessage(error)), isCurrent: false }
  }
  if (pending === 0) return { finding: ok('migrations', 'All are applied.'), isCurrent: true }
  const finding =
    (await appliedMigrations(db)).length === 0
      ? ok('migrations', 'The database is empty. The first start will make its tables.')
      : warn(
          'migrations',
          `${pending} pending, which the next start applies. Run \`muster backup FILE\` first.`,
        )
  return { finding, isCurrent: false }
}

/** `check` is what the database knows its key by, or null if it has none or cannot be asked. */
async function checkKey(place: Place, check: string | null): Promise<{ finding: Finding; key?: string }> {
  const subject = 'secret key'
  const source = place.secretKey ? 'MUSTER_SECRET_KEY' : keyFileIn(place.dataDir)
  try {
    const key = await findKey(place)
    if (key === undefined && check)
      throw new WrongKeyError(`MUSTER_SECRET_KEY is not set, and there is no ${source}.`)
    if (key === undefined)
      return { finding: ok(subject, `There is none yet. A new database gets one in ${source}.`) }
    if (key.length < SHORTEST_KEY) throw new Error(`${source} must have at least ${SHORTEST_KEY} characters.`)
    if (check && !passesKeyCheck(key, check))
      throw new WrongKeyError(`The key in ${source} is not this database's.`)

    const finding =
      !place.secretKey && (await isOpenToOthers(source))
        ? warn(subject, `Other accounts can read ${source}. Give it mode 600.`)
        : ok(subject, `The key in ${source} is ${check ? "the database's own" : 'long enough'}.`)
    return { finding, ...(check && { key }) }
  } catch (error) {
    return { finding: fail(subject, errorMessage(error)) }
  }
}

/** Looks at the database, its migrations and its key. It makes none of them. */
export async function checkDatabase(
  place: Place,
  plugins: readonly Plugin[],
  cleanup: AsyncDisposableStack,
): Promise<{ findings: Finding[]; ready?: Ready }> {
  if (!place.databaseUrl && !hasEmbeddedDatabase(place.dataDir)) {
    const absent = ok('database', 'There is none yet. The first start will make an embedded one.')
    return { findings: [absent, (await checkKey(place, null)).finding] }
  }
  try {
    const db = await openDatabase(place, silentLog(), cleanup)
    const server = await checkServer(db, place)
    const migrations = await checkMigrations(db, plugins)
    const { finding, key } = await checkKey(place, await readKeyCheck(db))
    return {
      findings: [server, migrations.finding, finding],
      ...(migrations.isCurrent && key && { ready: { databaseUrl: db.url, secretKey: key } }),
    }
  } catch (error) {
    return { findings: [fail('database', errorMessage(error)), (await checkKey(place, null)).finding] }
  }
}
