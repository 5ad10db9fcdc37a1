// A process uses the embedded PostgreSQL through a lease, which keeps other processes from stopping the server.
import type { ChildProcess } from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { setFileOwner, type SystemAccount } from '../../data-folder.ts'
import { errorMessage, hasCode, SetupError } from '../../errors.ts'
import { MINUTE, SECOND } from '../../time.ts'
import { LOCKS } from '../locks.ts'
import { findRunningServer, launchServer, SUPERUSER } from './cluster.ts'
import { findPostgresInstallation } from './installation.ts'
import { chooseDatabasePort } from './port.ts'

const POLL_MS = 25
const START_STOP_TIMEOUT_MS = 2 * MINUTE
const FIRST_START = { maxLaunches: 6, timeoutMs: START_STOP_TIMEOUT_MS, pollMs: POLL_MS }
/** A restart is repeated until it works, so each attempt is short. A server that is still recovering is left to it. */
const RESTART = { maxLaunches: 1, timeoutMs: 5 * SECOND, pollMs: 4 * POLL_MS }
const WRONG_PASSWORD = '28P01'

export interface ServerOptions {
  readonly dataDir: string
  readonly cluster: string
  readonly logFile: string
  readonly password: string
  /** This is set when root works in another account's data folder. */
  readonly owner: SystemAccount | undefined
}

/** A connection that has the shared lock, and the server that it is connected to. */
export interface Lease {
  readonly client: pg.Client
  /** Resolves when the connection has ended. */
  readonly lost: Promise<void>
  readonly pid: number
  readonly port: number
}

export const buildEmbeddedUrl = (password: string, port: number): string =>
  `postgresql://${SUPERUSER}:${password}@127.0.0.1:${port}/postgres`

/**
 * Takes a lease, and launches the server if none runs. Returns undefined if the server does not come up. A process
 * that has used the server before passes `restart`, with the port that its connections need.
 */
export async function connectOrLaunch(
  { dataDir, cluster, logFile, password, owner }: ServerOptions,
  restart?: { readonly port: number; readonly stop: AbortSignal },
): Promise<Lease | undefined> {
  const { maxLaunches, timeoutMs, pollMs } = restart ? RESTART : FIRST_START
  const deadline = Date.now() + timeoutMs
  let child: ChildProcess | undefined
  let launches = 0
  while (Date.now() < deadline) {
    const server = await findRunningServer(cluster)
    if (server && restart && server.port !== restart.port) {
      throw new SetupError(
        `Another process has started the embedded PostgreSQL on port ${server.port}, and this one needs it on ` +
          `port ${restart.port}. Restart this one.`,
      )
    }
    const connection = server ? await takeLease(buildEmbeddedUrl(password, server.port)) : 'absent'
    if (server && typeof connection === 'object') return { ...connection, ...server }

    const isLaunching = child?.exitCode === null && child.signalCode === null
    if (connection === 'absent' && !isLaunching) {
      if (launches === maxLaunches || restart?.stop.aborted) break
      // A launch fails when another process has won the race, or when an earlier server is still shutting down.
      await sleep(POLL_MS * 10 * launches++)
      const port = restart?.port ?? (await chooseDatabasePort(dataDir))
      child = await launchServer(cluster, logFile, await findPostgresInstallation(owner), port)
      // The log is absent if the disk had no room for it.
      await setFileOwner(logFile, owner).catch(() => undefined)
    }
    await sleep(pollMs)
  }
  return undefined
}

async function takeLease(url: string): Promise<Pick<Lease, 'client' | 'lost'> | 'busy' | 'absent'> {
  const client = new pg.Client({ connectionString: url, ssl: false, connectionTimeoutMillis: 5 * SECOND })
  // A lost connection also emits `end`, and the lease is renewed then.
  client.on('error', () => undefined)
  const lost = new Promise<void>((resolve) => client.once('end', resolve))
  try {
    await client.connect()
    await client.query('SELECT pg_advisory_lock_shared($1)', [LOCKS.embeddedServer])
    return { client, lost }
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

export async function releaseLease({ client, pid }: Lease, cluster: string): Promise<void> {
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
