// Measures how long the installed command takes to start, and how much memory it uses when idle.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { packageRoot } from '../../server/platform/package-root.ts'
import { findFreePorts } from '../support/ports.ts'

/** Starts `muster serve` on a data folder, with its embedded database. Memory is read after `restMs`. */
export async function measureStartup(dataDir: string, restMs = 0) {
  const [port] = await findFreePorts(1)
  const env = { PATH: process.env.PATH, MUSTER_DATA_DIR: join(dataDir, 'idle') }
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
  const milliseconds = performance.now() - start

  await sleep(restMs)
  const status = await readFile(`/proc/${child.pid}/status`, 'utf8')
  child.kill()
  await exited
  return { milliseconds, megabytes: Number(/VmRSS:\s*(\d+)/.exec(status)![1]) / 1024 }
}
