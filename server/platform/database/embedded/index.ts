import { existsSync } from 'node:fs'
import { access, constants, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { findFolderOwner } from '../../data-folder.ts'
import { errorMessage, hasCode, SetupError } from '../../errors.ts'
import { silentLog, type Log } from '../../log.ts'
import { readOrCreateSecretFile } from '../../secrets.ts'
import { pause, SECOND } from '../../time.ts'
import { createCluster } from './cluster.ts'
import { findInstallationForInit, getEmbeddedMajorVersion } from './installation.ts'
import { buildEmbeddedUrl, connectOrLaunch, releaseLease, type Lease, type ServerOptions } from './lease.ts'
import { findOutageCause, readLogTail } from './outage.ts'
import { saveDatabasePort } from './port.ts'

const MIN_RETRY_DELAY_MS = 250
const MAX_RETRY_DELAY_MS = 10 * SECOND
/** PostgreSQL logs the cause of a crash a moment before its clients notice the crash. */
const CRASH_NOTICE_MS = 5 * SECOND

export interface EmbeddedDatabase {
  readonly url: string
  /** The folder of PostgreSQL's files. */
  readonly cluster: string
  /** Says why the server is down, or returns undefined while it is up. */
  describeOutage(): Promise<string | undefined>
  /** Releases the server, and stops it unless another process is still using it. */
  release(): Promise<void>
}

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

/** A cluster that cannot be entered would otherwise look like no cluster at all. */
async function assertCanEnter(cluster: string): Promise<void> {
  await access(cluster, constants.X_OK).catch((error: unknown) => {
    if (!hasCode(error, 'EACCES')) return
    throw new SetupError(
      `This account may not enter ${cluster}. Run Muster as the owner of the data folder. If this is that ` +
        'account, give it the whole data folder again with `chown -R`.',
    )
  })
}

async function takeFirstLease(options: ServerOptions): Promise<Lease> {
  const startedAt = Date.now()
  const lease = await connectOrLaunch(options)
  if (lease) return lease
  const cause = await findOutageCause(options, startedAt)
  const lastLines = (await readLogTail(options.logFile)).slice(-4).join('\n')
  throw new SetupError(
    `The embedded PostgreSQL did not start. ${cause ? `${cause} ` : ''}${options.logFile} ends with:\n${lastLines}`,
  )
}

/**
 * Takes a new lease whenever the current one is lost, and tries for as long as that takes. PostgreSQL drops every
 * connection when one of its processes is killed or the disk is full, and may itself be killed.
 */
function keepRunning(options: ServerOptions, first: Lease, log: Log): EmbeddedDatabase {
  const { port } = first
  const released = new AbortController()
  let downSince: number | undefined

  async function describeOutage(): Promise<string | undefined> {
    if (downSince === undefined) return undefined
    const cause = (await findOutageCause(options, downSince)) ?? 'Its process has ended or does not answer.'
    return `The embedded PostgreSQL is down. ${cause} Muster keeps trying to start it.`
  }

  async function renew(): Promise<Lease | undefined> {
    downSince = Date.now() - CRASH_NOTICE_MS
    let lastError: unknown
    let lastReport: string | undefined
    for (let failures = 0; !released.signal.aborted; failures++) {
      // An outage can last for days, so only a new cause is logged.
      const message = await describeOutage()
      const report = `${message} ${errorMessage(lastError)}`
      if (report !== lastReport) log.error({ err: lastError, logFile: options.logFile }, message)
      lastReport = report

      if (failures > 0)
        await pause(Math.min(MIN_RETRY_DELAY_MS * 2 ** failures, MAX_RETRY_DELAY_MS), released.signal)
      lastError = undefined
      const lease = await connectOrLaunch(options, { port, stop: released.signal }).catch(
        (error: unknown) => void (lastError = error),
      )
      if (!lease) continue
      downSince = undefined
      log.info('The embedded PostgreSQL is running again')
      return renewOnLoss(lease)
    }
    return undefined
  }

  function renewOnLoss(lease: Lease): Lease {
    void lease.lost.then(() => {
      if (!released.signal.aborted) latest = renew()
    })
    return lease
  }

  let latest: Promise<Lease | undefined> = Promise.resolve(renewOnLoss(first))
  return {
    url: buildEmbeddedUrl(options.password, port),
    cluster: options.cluster,
    describeOutage,
    async release() {
      released.abort()
      const lease = await latest
      if (lease) await releaseLease(lease, options.cluster)
    },
  }
}

/**
 * Connects to the data folder's PostgreSQL server, and creates and starts the server if needed. Every process that
 * uses the server takes a shared lock in it, and the last process to leave stops the server. A killed process
 * leaves the server running, and the next process takes it over.
 */
export async function useEmbeddedDatabase(dataDir: string, log = silentLog()): Promise<EmbeddedDatabase> {
  const cluster = join(dataDir, 'postgres')
  const logFile = join(dataDir, 'postgres.log')
  const passwordFile = join(dataDir, 'postgres.password')
  await assertCanEnter(cluster)
  const isNew = !hasEmbeddedDatabase(dataDir)
  if (!isNew) await assertSameMajorVersion(dataDir)
  if (!isNew && !existsSync(passwordFile)) {
    throw new SetupError(`${passwordFile} is missing. Restore it from a backup of the data folder.`)
  }
  const owner = await findFolderOwner(dataDir)
  const password = await readOrCreateSecretFile(passwordFile)
  if (isNew) await createCluster(cluster, password, await findInstallationForInit(owner))

  const options = { dataDir, cluster, logFile, password, owner }
  const first = await takeFirstLease(options)
  await saveDatabasePort(dataDir, first.port)
  return keepRunning(options, first, log)
}
