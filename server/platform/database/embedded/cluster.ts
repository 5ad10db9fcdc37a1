import { execFile, spawn, type SpawnOptions } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import {
  lchown,
  mkdir,
  mkdtemp,
  open,
  readdir,
  readFile,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { isDiskFullError } from '../../disk-space.ts'
import { hasCode, errorMessage, SetupError } from '../../errors.ts'
import { SECOND } from '../../time.ts'
import type { PostgresInstallation } from './installation.ts'

export const SUPERUSER = 'muster'

/**
 * Returns the path and options for running a program in a folder that its system account may be unable to reach by
 * name. The child enters the folder while it is still root, and from then on Linux lets it refer to the folder as
 * its working directory.
 */
function buildSpawnContext(
  folder: string,
  { account }: PostgresInstallation,
): { path: string; options: SpawnOptions } {
  return {
    path: account && process.platform === 'linux' ? '/proc/self/cwd' : folder,
    options: { ...account, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' } },
  }
}

async function chownToAccount(folder: string, { account }: PostgresInstallation): Promise<void> {
  if (!account || (await stat(folder)).uid === account.uid) return
  for (const entry of [...(await readdir(folder, { recursive: true })), '.']) {
    await lchown(join(folder, entry), account.uid, account.gid)
  }
}

/**
 * Creates the cluster in a temporary folder and then renames it, so that neither a crash nor a competing process
 * leaves a partial cluster.
 */
export async function createCluster(
  cluster: string,
  password: string,
  installation: PostgresInstallation,
): Promise<void> {
  const tempFolder = await mkdtemp(`${cluster}.new-`)
  try {
    await mkdir(join(tempFolder, 'data'), { mode: 0o700 })
    await writeFile(join(tempFolder, 'password'), password, { mode: 0o600 })
    await chownToAccount(tempFolder, installation)
    const { path, options } = buildSpawnContext(join(tempFolder, 'data'), installation)
    await promisify(execFile)(
      join(installation.bin, 'initdb'),
      [
        `--pgdata=${path}`,
        '--pwfile=../password',
        `--username=${SUPERUSER}`,
        '--auth=scram-sha-256',
        '--encoding=UTF8',
        '--locale-provider=builtin',
        '--builtin-locale=C.UTF-8',
      ],
      options,
    )
    await rename(join(tempFolder, 'data'), cluster)
  } catch (error) {
    if (!existsSync(join(cluster, 'PG_VERSION'))) {
      throw new SetupError(`Could not create the database in ${cluster}: ${errorMessage(error)}`)
    }
  } finally {
    await rm(tempFolder, { recursive: true, force: true })
  }
}

/**
 * A crash can leave the pid file empty, and PostgreSQL then refuses to start for ever. A server that is starting has
 * an empty file only for an instant.
 */
async function removeEmptyPidFile(cluster: string): Promise<void> {
  const file = join(cluster, 'postmaster.pid')
  const found = await stat(file).catch(() => undefined)
  if (found?.size === 0 && Date.now() - found.mtimeMs > 3 * SECOND) await rm(file, { force: true })
}

/** Starts a server that outlives this process. The server exits at once if the cluster already has a server. */
export async function launchServer(
  cluster: string,
  logFile: string,
  installation: PostgresInstallation,
  port: number,
) {
  await chownToAccount(cluster, installation)
  const { path, options } = buildSpawnContext(cluster, installation)
  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    log_checkpoints: 'off',
    log_min_error_statement: 'panic',
    log_error_verbosity: 'terse',
  }
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`])
  await removeEmptyPidFile(cluster)
  const pidFile = await readPidFile(cluster)
  // If the pid file names any live process, PostgreSQL assumes that another server is running, unless this variable
  // names the same process.
  const stalePidOverride =
    pidFile && !(await isRunningIn(cluster, pidFile.pid)) ? { PG_GRANDPARENT_PID: String(pidFile.pid) } : {}
  await using log = await open(logFile, 'a', 0o600).catch((error: unknown) => {
    if (!isDiskFullError(error)) throw error
    return undefined
  })
  const output = log?.fd ?? 'ignore'
  const child = spawn(join(installation.bin, 'postgres'), ['-D', path, ...flags], {
    ...options,
    env: { ...options.env, ...stalePidOverride },
    detached: true,
    stdio: ['ignore', output, output],
  })
  await once(child, 'spawn')
  child.unref()
  return child
}

async function readPidFile(cluster: string): Promise<{ pid: number; port: number } | undefined> {
  const lines = (await readFile(join(cluster, 'postmaster.pid'), 'utf8').catch(() => '')).split('\n')
  const [pid, port] = [Number(lines[0]), Number(lines[3])]
  return pid > 0 && port > 0 ? { pid, port } : undefined
}

/** Returns false only if the process is known to be gone or in another folder. Only Linux can tell that. */
async function isRunningIn(folder: string, pid: number): Promise<boolean> {
  if (process.platform !== 'linux') return true
  try {
    const [workingFolder, expected] = await Promise.all([stat(`/proc/${pid}/cwd`), stat(folder)])
    return workingFolder.dev === expected.dev && workingFolder.ino === expected.ino
  } catch (error) {
    return !hasCode(error, 'ENOENT')
  }
}

/**
 * Finds the server that the cluster's pid file names. The process is checked, because the file is stale after a
 * power cut or in a copied folder.
 */
export async function findRunningServer(cluster: string): Promise<{ pid: number; port: number } | undefined> {
  const pidFile = await readPidFile(cluster)
  return pidFile && (await isRunningIn(cluster, pidFile.pid)) ? pidFile : undefined
}
