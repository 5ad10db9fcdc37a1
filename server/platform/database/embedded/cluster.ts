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
import { createServer } from 'node:net'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { hasCode, errorMessage, SetupError } from '../../errors.ts'
import { listeningPort } from '../../network.ts'
import type { Runner } from './runner.ts'

export const SUPERUSER = 'muster'

/**
 * How to run a program on a folder that its account may be unable to reach by name. The child enters the
 * folder while it is still root, and from then on Linux lets it name the folder as its working directory.
 */
function inside(folder: string, { account }: Runner): { path: string; options: SpawnOptions } {
  return {
    path: account && process.platform === 'linux' ? '/proc/self/cwd' : folder,
    options: { ...account, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' } },
  }
}

async function handOver(folder: string, { account }: Runner): Promise<void> {
  if (!account || (await stat(folder)).uid === account.uid) return
  for (const entry of [...(await readdir(folder, { recursive: true })), '.']) {
    await lchown(join(folder, entry), account.uid, account.gid)
  }
}

/** Makes the cluster beside its place and moves it in, so that a crash or a rival leaves no half of one. */
export async function createCluster(cluster: string, password: string, runner: Runner): Promise<void> {
  const draft = await mkdtemp(`${cluster}.new-`)
  try {
    await mkdir(join(draft, 'data'), { mode: 0o700 })
    await writeFile(join(draft, 'password'), password, { mode: 0o600 })
    await handOver(draft, runner)
    const { path, options } = inside(join(draft, 'data'), runner)
    await promisify(execFile)(
      join(runner.bin, 'initdb'),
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
    await rename(join(draft, 'data'), cluster)
  } catch (error) {
    if (!existsSync(join(cluster, 'PG_VERSION'))) {
      throw new SetupError(`Could not create the database in ${cluster}: ${errorMessage(error)}`)
    }
  } finally {
    await rm(draft, { recursive: true, force: true })
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const port = listeningPort(server)
  await once(server.close(), 'close')
  return port
}

/** Starts a server that outlives this process. It exits at once if the cluster already has one. */
export async function launchServer(cluster: string, logFile: string, runner: Runner, port?: number) {
  await handOver(cluster, runner)
  const { path, options } = inside(cluster, runner)
  const settings = {
    port: port ?? (await freePort()),
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    log_checkpoints: 'off',
    log_min_error_statement: 'panic',
    log_error_verbosity: 'terse',
  }
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`])
  const lock = await readLock(cluster)
  // PostgreSQL takes any live process with the lock file's number for a rival, unless it is named here.
  const bystander =
    lock && !(await worksIn(cluster, lock.pid)) ? { PG_GRANDPARENT_PID: String(lock.pid) } : {}
  await using log = await open(logFile, 'a', 0o600)
  const child = spawn(join(runner.bin, 'postgres'), ['-D', path, ...flags], {
    ...options,
    env: { ...options.env, ...bystander },
    detached: true,
    stdio: ['ignore', log.fd, log.fd],
  })
  await once(child, 'spawn')
  child.unref()
  return child
}

async function readLock(cluster: string): Promise<{ pid: number; port: number } | undefined> {
  const lines = (await readFile(join(cluster, 'postmaster.pid'), 'utf8').catch(() => '')).split('\n')
  const [pid, port] = [Number(lines[0]), Number(lines[3])]
  return pid > 0 && port > 0 ? { pid, port } : undefined
}

/** False only if the process is known to be gone or elsewhere, which only Linux tells. */
async function worksIn(folder: string, pid: number): Promise<boolean> {
  if (process.platform !== 'linux') return true
  try {
    const [theirs, ours] = await Promise.all([stat(`/proc/${pid}/cwd`), stat(folder)])
    return theirs.dev === ours.dev && theirs.ino === ours.ino
  } catch (error) {
    return !hasCode(error, 'ENOENT')
  }
}

/** The server in the cluster's lock file. After a power cut or in a copied folder, that file misleads. */
export async function runningServer(cluster: string): Promise<{ pid: number; port: number } | undefined> {
  const lock = await readLock(cluster)
  return lock && (await worksIn(cluster, lock.pid)) ? lock : undefined
}
