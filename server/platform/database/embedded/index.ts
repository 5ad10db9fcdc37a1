import type { ChildProcess } from 'node:child_process'
import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { hasCode, errorMessage, SetupError } from '../../errors.ts'
import { readOrCreateSecretFile } from '../../secrets.ts'
import { MINUTE, SECOND } from '../../time.ts'
import { LOCKS } from '../locks.ts'
import { createCluster, launchServer, findRunningServer, SUPERUSER } from './cluster.ts'
import { getEmbeddedMajorVersion, findPostgresInstallation } from './installation.ts'

const POLL_MS = 25
const START_STOP_TIMEOUT_MS = 2 * MINUTE
const MAX_LAUNCHES = 6
const WRONG_PASSWORD = '28P01'

interface EmbeddedDatabase {
  readonly url: string
  /** Releases the server, and stops it unless another process is still using it. */
  release(): Promise<void>
}

interface ServerOptions {
  readonly cluster: string
  readonly logFile: string
  readonly password: string
}

/** A connection that has the shared lock, and the server that it is connected to. */
interface Lease {
  readonly client: pg.Client
  readonly pid: number
  readonly port: number
}

const buildUrl = (password: string, port: number) =>
  `postgresql://${SUPERUSER}:${password}@127.0.0.1:${port}/postgres`

const versionFile = (dataDir: string) => join(dataDir, 'postgres', 'PG_VERSION')

export const hasEmbeddedDatabase = (dataDir: string): boolean => existsSync(versionFile(dataDir))

/** PostgreSQL reads only the files of its own major version, and the package has no pg_upgrade. */
async function assertSameMajorVersion(dataDir: string): Promise<void> {
  const found = (await readFile(versionFile(dataDir), 'utf8')).trim()
  if (found === String(getEmbeddedMajorVersion())) return
  throw new SetupError(
    `The database in ${dataDir} is of PostgreSQL ${found}, and this Muster brings PostgreSQL ${getEmbeddedMajorVersion()}. ` +
      'Run `muster backup FILE` with the version of Muster that last used it. Then move ' +
      `${join(dataDir, 'postgres')} aside, and run \`muster restore FILE\` with this one.`,
  )
}

/**
 * Connects to the data folder's PostgreSQL server, and creates and starts the server if needed. Every process that
 * uses the server takes a shared lock in it, and the last process to leave stops the server. A killed process
 * leaves the server running, and the next process takes it over.
 */
export async function useEmbeddedDatabase(dataDir: string): Promise<EmbeddedDatabase> {
  const cluster = join(dataDir, 'postgres')
  const logFile = join(dataDir, 'postgres.log')
  const passwordFile = join(dataDir, 'postgres.password')
  const isNew = !hasEmbeddedDatabase(dataDir)
  if (!isNew) await assertSameMajorVersion(dataDir)
  if (!isNew && !existsSync(passwordFile)) {
    throw new SetupError(`${passwordFile} is missing. Restore it from a backup of the data folder.`)
  }
  const password = await readOrCreateSecretFile(passwordFile)
  if (isNew) await createCluster(cluster, password, await findPostgresInstallation())

  const options = { cluster, logFile, password }
  const first = await connectOrLaunch(options)
  let current: Promise<Lease | undefined> = Promise.resolve(first)
  let isReleased = false
  // PostgreSQL drops every connection when one of its processes is killed, and may itself be killed.
  const renewOnLoss = (lease: Lease) => {
    lease.client.once('end', () => {
      // If the server does not come back, every query reports that, so the error can be ignored here.
      if (!isReleased) current = connectOrLaunch(options, first.port).then(renewOnLoss, () => undefined)
    })
    return lease
  }
  renewOnLoss(first)

  return {
    url: buildUrl(password, first.port),
    async release() {
      isReleased = true
      const lease = await current
      if (lease) await releaseLease(lease, cluster)
    },
  }
}

async function connectOrLaunch({ cluster, logFile, password }: ServerOptions, port?: number): Promise<Lease> {
  const deadline = Date.now() + START_STOP_TIMEOUT_MS
  let child: ChildProcess | undefined
  let launches = 0
  while (Date.now() < deadline) {
    const server = await findRunningServer(cluster)
    const client = server ? await takeLease(buildUrl(password, server.port)) : 'absent'
    if (server && typeof client === 'object') return { client, ...server }

    const isLaunching = child?.exitCode === null && child.signalCode === null
    if (client === 'absent' && !isLaunching) {
      if (launches === MAX_LAUNCHES) break
      // A launch fails when another process has won the race, or when an earlier server is still shutting down.
      await sleep(POLL_MS * 10 * launches++)
      child = await launchServer(cluster, logFile, await findPostgresInstallation(), port)
    }
    await sleep(POLL_MS)
  }
  const lastLines = (await readFile(logFile, 'utf8')).trimEnd().split('\n').slice(-4).join('\n')
  throw new SetupError(`The embedded PostgreSQL did not start. ${logFile} ends with:\n${lastLines}`)
}

async function takeLease(url: string): Promise<pg.Client | 'busy' | 'absent'> {
  const client = new pg.Client({ connectionString: url, ssl: false, connectionTimeoutMillis: 5 * SECOND })
  // A lost connection also emits `end`, and the lease is renewed then.
  client.on('error', () => undefined)
  try {
    await client.connect()
    await client.query('SELECT pg_advisory_lock_shared($1)', [LOCKS.embeddedServer])
    return client
  } catch (error) {
    await client.end()
    if (hasCode(error, WRONG_PASSWORD)) {
      throw new SetupError(
        `The embedded PostgreSQL refused the data folder's password: ${errorMessage(error)}`,
      )
    }
    return error instanceof pg.DatabaseError ? 'busy' : 'absent'
  }
}

async function releaseLease({ client, pid }: Lease, cluster: string): Promise<void> {
  try {
    // The lock is released first, so that when two processes leave together, at least one finds that it is alone.
    await client.query('SELECT pg_advisory_unlock_shared($1)', [LOCKS.embeddedServer])
    const { rows } = await client.query<{ alone: boolean }>('SELECT pg_try_advisory_lock($1) AS alone', [
      LOCKS.embeddedServer,
    ])
    if (!rows[0]?.alone) return
    process.kill(pid, 'SIGINT')
    const deadline = Date.now() + START_STOP_TIMEOUT_MS
    while ((await findRunningServer(cluster))?.pid === pid && Date.now() < deadline) await sleep(POLL_MS)
  } catch {
    // The server is gone already.
  } finally {
    await client.end()
  }
}
