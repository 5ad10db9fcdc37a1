import type { Plugin } from '@muster-auth/sdk'
import { onTestFinished } from 'vitest'
import type { MusterConfig } from '../../server/config.ts'
import { FACTORIES } from '../../server/muster.ts'
import { createClock } from '../../server/testing/clock.ts'
import { createAuthHeaders, ensureRoot, openForTests } from '../../server/testing/open.ts'
import { Client } from './client.ts'
import { createJobsOnDemand, lendDatabase, sharedDefaultPlugins, sharedSchema } from './factories.ts'
import { borrowDatabase } from './reused-database.ts'
import { scratchFolder } from './scratch.ts'
import { NEVER_MS } from './timeouts.ts'

export { SECRET_KEY } from '../../server/testing/open.ts'

/** Time that stands still until a test moves it. */
export const testClock = (start = '2027-01-01T12:00:00Z') => createClock(new Date(start))

/** A test sets the limit that it is about. The others must not end a call just because the machine is busy. */
const withoutTimeouts = (config: MusterConfig = {}): MusterConfig => ({
  ...config,
  filters: { timeoutMs: NEVER_MS, ...config.filters },
  login: { timeoutMs: NEVER_MS, ...config.login },
  webhooks: { timeoutMs: NEVER_MS, ...config.webhooks },
})

interface Options {
  config?: MusterConfig
  /**
   * Another server's database, to share it or to start again on it, or a `scratchDatabase()`. The server then opens
   * its own connections and starts its job queue at once, as a test of lost connections or of schedules needs.
   */
  databaseUrl?: string
  /** The variable USERS_PER_CHANGE sets this for all tests. */
  usersPerChange?: number
  clock?: ReturnType<typeof testClock>
  /** Replaces the import-only forms of the bundled plugins. */
  importOnlyPlugins?: Plugin[]
}

/** Opens Muster as a command does: it is connected, but does not listen. By default it does no background work. */
export async function openTestApp(
  {
    config,
    clock = testClock(),
    usersPerChange = Number(process.env.USERS_PER_CHANGE) || undefined,
    ...options
  }: Options = {},
  isWorker = false,
) {
  const factories = { ...FACTORIES, defaultPlugins: sharedDefaultPlugins, createSchema: sharedSchema }
  const { importOnlyPlugins } = options
  if (importOnlyPlugins) factories.loadImportOnlyPlugins = async () => importOnlyPlugins
  let { databaseUrl } = options
  if (!databaseUrl) {
    const db = await borrowDatabase()
    databaseUrl = db.url
    factories.openDatabase = lendDatabase(db)
    factories.createJobs = createJobsOnDemand
  }
  const dataDir = await scratchFolder()
  const { muster, logs } = await openForTests(
    { config: withoutTimeouts(config), dataDir, databaseUrl, isWorker, now: clock.now, usersPerChange },
    factories,
  )
  const stop = async () => muster[Symbol.asyncDispose]()
  onTestFinished(stop)
  return { muster, app: muster.app, databaseUrl, clock, logs: logs as any[], stop }
}

/** A real server on loopback that lasts for the current test, with a superuser named `root`. */
export async function startServer(options: Options = {}) {
  const { muster, app, ...rest } = await openTestApp(options, true)
  const url = await muster.serve()

  /** A client with a new API token of the named user. */
  const as = async (username: string, token?: { scopes?: string[]; groupIds?: string[]; expiresAt?: Date }) =>
    new Client(url, await createAuthHeaders(app, username, token))

  return { ...rest, app, url, as, admin: await as(await ensureRoot(app)), anonymous: () => new Client(url) }
}

export type TestServer = Awaited<ReturnType<typeof startServer>>
