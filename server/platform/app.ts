import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import type { Plugin } from '@muster-auth/sdk'
import type { DestinationStream } from 'pino'
import { changeRunner, type RunChange } from './change.ts'
import { parseConfig, type Config } from './config.ts'
import type { Database } from './database/client.ts'
import { coreMigrations, migrate } from './database/migrate.ts'
import { openDatabase } from './database/open.ts'
import { messageOf, SetupError } from './errors.ts'
import { createJobs, type Jobs } from './jobs.ts'
import { createLog, type Log } from './log.ts'
import { createPluginContext } from './plugins/context.ts'
import { choosePlugins, hostPlugins, type PluginHost } from './plugins/host.ts'
import { createVault, secretFile, type Vault } from './secrets.ts'

/** What every feature stands on. All state lives here, so that several can run in one process. */
export interface App {
  readonly config: Config
  readonly log: Log
  readonly now: () => Date
  readonly db: Database
  readonly change: RunChange
  readonly jobs: Jobs
  readonly plugins: PluginHost
  readonly vault: Vault
}

export interface AppOptions {
  /** Not yet checked: it comes from an operator's file. */
  readonly config: unknown
  readonly dataDir: string
  /** Without it, the embedded PostgreSQL in the data folder. */
  readonly databaseUrl?: string | undefined
  /** Without it, a key kept in the data folder. */
  readonly secretKey?: string | undefined
  /** Whether this process will take jobs and fire schedules. */
  readonly isWorker: boolean
  readonly now?: () => Date
  readonly logStream?: DestinationStream
}

const SHORTEST_KEY = 32

/** Checks the settings, connects and migrates. What must be closed goes on `cleanup`. */
export async function openApp(
  options: AppOptions,
  defaultPlugins: readonly Plugin[],
  cleanup: AsyncDisposableStack,
): Promise<App> {
  const { dataDir, secretKey, now = () => new Date() } = options
  const config = parseConfig(options.config)
  const chosen = choosePlugins(defaultPlugins, config)
  const log = createLog(config.logLevel, options.logStream)
  if (secretKey && secretKey.length < SHORTEST_KEY) {
    throw new SetupError(`MUSTER_SECRET_KEY must have at least ${SHORTEST_KEY} characters.`)
  }

  await mkdir(dataDir, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new SetupError(`Cannot use the data folder ${dataDir}: ${messageOf(error)}`)
  })
  const vault = createVault(secretKey || (await secretFile(join(dataDir, 'secret.key'))))
  const db = await openDatabase(options, log, cleanup)
  const plugins = hostPlugins(chosen, (id) => createPluginContext(id, db, log, now))
  for (const set of [await coreMigrations(), ...plugins.migrations]) await migrate(db, set)

  const jobs = cleanup.adopt(createJobs(db, log, options), (started) => started.stop())
  const app: App = { config, log, now, db, change: changeRunner(() => app), jobs, plugins, vault }
  return app
}
