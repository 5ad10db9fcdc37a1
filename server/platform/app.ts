import { AsyncLocalStorage } from 'node:async_hooks'
import type { Plugin } from '@muster-auth/sdk'
import type { DestinationStream } from 'pino'
import type { ReloadActor } from './access/recheck.ts'
import { Poller } from './background.ts'
import { USERS_PER_CHANGE } from './batched-work.ts'
import { createChanges, type Changes } from './change.ts'
import type { Config } from './config.ts'
import { makeDataFolder } from './data-folder.ts'
import { loadCoreMigrations, migrate } from './database/migrate.ts'
import type { openDatabase, OpenedDatabase } from './database/open.ts'
import { EventFeed } from './events/feed.ts'
import type { createJobs, Jobs } from './jobs.ts'
import { createRateLimiter, type RateLimiter } from './limits/rate-limiter.ts'
import { createLog, type Log, type RequestIds } from './log.ts'
import { createMetrics, type Metrics } from './metrics.ts'
import { createPluginCalls, type CreatePluginContext } from './plugins/calls.ts'
import { createPluginHost, pluginMigrations, type PluginHost } from './plugins/host.ts'
import { openVault, type KeyOptions } from './secret-key.ts'
import type { Vault } from './secrets.ts'
import { SECOND } from './time.ts'

/** What every feature is built on. All state lives here, so that several servers can run in one process. */
export interface App extends Changes {
  readonly config: Config
  readonly log: Log
  readonly requestIds: RequestIds
  readonly metrics: Metrics
  readonly now: () => Date
  readonly db: OpenedDatabase
  readonly storage: Pick<KeyOptions, 'dataDir' | 'secretKey'>
  /** The feed runs only in a server, not in a command. */
  readonly feed: EventFeed
  readonly jobs: Jobs
  readonly poller: Poller
  readonly plugins: PluginHost
  /** Loads the forms of bundled plugins that have only their migrations and importers. */
  readonly loadImportOnlyPlugins: () => Promise<readonly Plugin[]>
  readonly vault: Vault
  readonly rateLimiter: RateLimiter
  /** How many users one change may move. More are moved in several changes. */
  readonly usersPerChange: number
  /** The names of the event readers that are installed. It is empty until they have been registered. */
  readerNames: readonly string[]
  /** The URL at which this process serves the API. It is empty until then, and in a command or a worker. */
  listeningUrl: string
  /** A command stays in the phase `starting`. */
  phase: 'starting' | 'serving' | 'stopping'
}

export interface AppOptions extends KeyOptions {
  /** The configuration as it comes from an operator's file. It has not been checked yet. */
  readonly config: unknown
  /** If this is not set, Muster uses the embedded PostgreSQL in the data folder. */
  readonly databaseUrl?: string | undefined
  /** Whether this process will take jobs and fire schedules, unless its role is `api`. */
  readonly isWorker: boolean
  readonly now?: () => Date
  /** Tests lower this, so that a small community needs several changes. */
  readonly usersPerChange?: number | undefined
  readonly logStream?: DestinationStream
}

/** The parts of an app that exist before its database is migrated. */
export type UnmigratedApp = Pick<App, 'config' | 'log' | 'now' | 'db' | 'storage'>

const STOP_TIMEOUT_MS = 5 * SECOND

/** What the platform is given by the layers above it. */
export interface AppParts {
  readonly config: Config
  readonly plugins: readonly Plugin[]
  readonly loadImportOnlyPlugins: App['loadImportOnlyPlugins']
  readonly createPluginContext: CreatePluginContext
  readonly reloadActor: ReloadActor
  readonly beforeUpgrade: (app: UnmigratedApp) => Promise<void>
  readonly openDatabase: typeof openDatabase
  readonly createJobs: typeof createJobs
}

/** Connects and migrates. What must be closed goes on `cleanup`. */
export async function openApp(
  options: Omit<AppOptions, 'config'>,
  parts: AppParts,
  cleanup: AsyncDisposableStack,
): Promise<App> {
  const { now = () => new Date(), usersPerChange = USERS_PER_CHANGE } = options
  const { config, plugins: chosen } = parts
  const requestIds: RequestIds = new AsyncLocalStorage()
  const metrics = createMetrics()
  const log = createLog({ config, requestIds, metrics }, options.logStream)

  await makeDataFolder(options.dataDir)
  const db = await parts.openDatabase(options, log, cleanup)
  const getApp = (): App => app
  const plugins = createPluginHost(chosen, createPluginCalls(getApp, parts.createPluginContext))
  const storage = { dataDir: options.dataDir, secretKey: options.secretKey }
  await migrate(db, [await loadCoreMigrations(), ...pluginMigrations(chosen)], () =>
    parts.beforeUpgrade({ config, log, now, db, storage }),
  )
  const vault = await openVault(db, options)

  for (const plugin of chosen.filter((each) => 'stop' in each)) {
    cleanup.defer(() =>
      plugins
        .call(plugin, { part: 'stop', timeoutMs: STOP_TIMEOUT_MS }, (context) => plugin.stop?.(context))
        .catch((error: unknown) => log.warn({ err: error, plugin: plugin.id }, 'A plugin failed to stop')),
    )
  }
  const feed = cleanup.adopt(new EventFeed(db, log), (started) => started.stop())
  const isWorker = options.isWorker && config.role !== 'api'
  const poller = new Poller()
  const jobs = cleanup.adopt(
    parts.createJobs({ config, db, log, metrics, now, poller }, { isWorker }),
    (started) => started.stop(),
  )
  const app: App = {
    ...createChanges(getApp, parts.reloadActor),
    config,
    log,
    requestIds,
    metrics,
    now,
    db,
    storage,
    feed,
    jobs,
    plugins,
    loadImportOnlyPlugins: parts.loadImportOnlyPlugins,
    vault,
    rateLimiter: createRateLimiter(config.limits, now),
    poller,
    usersPerChange,
    readerNames: [],
    listeningUrl: '',
    phase: 'starting',
  }
  return app
}
