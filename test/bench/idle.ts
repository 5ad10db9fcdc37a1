// Measures how long the installed command takes to start, and how much memory it uses when idle.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { sum } from 'es-toolkit'
import { openMuster } from '../../server/muster.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { findFreePorts } from '../support/ports.ts'
import { populate } from './population.ts'

/** Starts `muster serve` on a folder inside `dataDir`, with its embedded database, and waits until it is ready. */
async function startCommand(dataDir: string, folder: string) {
  const [port] = await findFreePorts(1)
  const env = { PATH: process.env.PATH, MUSTER_DATA_DIR: join(dataDir, folder) }
  const command = [join(packageRoot, 'server/bin/muster.js'), 'serve', '--port', String(port)]
  const start = performance.now()
  const child = spawn(process.execPath, command, { cwd: dataDir, env, stdio: 'ignore' })
  const exited = once(child, 'exit')
  const isReady = () =>
    fetch(`http://127.0.0.1:${port}/readyz`).then(
      ({ ok }) => ok,
      () => false,
    )
  while (!(await isReady())) {
    if (child.exitCode !== null) throw new Error('The server did not start')
    await sleep(20)
  }
  return {
    pid: child.pid!,
    milliseconds: performance.now() - start,
    async [Symbol.asyncDispose]() {
      child.kill()
      await exited
    },
  }
}

/** A process that has just ended reads as empty. */
const readProcessFile = (pid: number, name: string) =>
  readFile(`/proc/${pid}/${name}`, 'utf8').catch(() => '')

const toMegabytes = (text: string, field: string) =>
  Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(text)?.[1] ?? 0) / 1024

/** Lists a process and its descendants. */
async function listProcessTree(root: number): Promise<number[]> {
  const parents = new Map<number, number>()
  for (const pid of (await readdir('/proc')).map(Number).filter(Number.isInteger))
    parents.set(pid, Number(/^PPid:\s*(\d+)/m.exec(await readProcessFile(pid, 'status'))?.[1]))
  const walk = (pid: number): number[] => [
    pid,
    ...[...parents].flatMap(([child, parent]) => (parent === pid ? walk(child) : [])),
  ]
  return walk(root)
}

/** Starts the command on an empty community. The server's resident size is read after `restMs`. */
export async function measureStartup(dataDir: string, restMs = 0) {
  await using server = await startCommand(dataDir, 'idle')
  await sleep(restMs)
  const megabytes = toMegabytes(await readProcessFile(server.pid, 'status'), 'VmRSS')
  return { milliseconds: server.milliseconds, megabytes }
}

async function createEmbeddedCommunity(dataDir: string, users: number) {
  await using muster = await openMuster({ config: {}, dataDir, isWorker: false })
  await populate(muster.app.db.url, users)
}

/**
 * Sums the proportional set size (PSS) of the command and of all that it has started, PostgreSQL included. `files` is
 * the part that holds programs and libraries. It shrinks when other processes, such as this one, use the same files.
 */
export async function measureTotalMemory(dataDir: string, users: number, restMs: number) {
  await createEmbeddedCommunity(join(dataDir, 'resting'), users)
  await using server = await startCommand(dataDir, 'resting')
  await sleep(restMs)
  const pids = await listProcessTree(server.pid)
  const rollups = await Promise.all(pids.map((pid) => readProcessFile(pid, 'smaps_rollup')))
  const total = (field: string) => sum(rollups.map((rollup) => toMegabytes(rollup, field)))
  return { megabytes: total('Pss'), files: total('Pss_File'), processes: pids.length }
}
