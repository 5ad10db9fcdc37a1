// A program that clears a test server's folder away once its standard input closes. The embedded PostgreSQL outlives
// its parent, so a test that is killed would otherwise leave it running.
import { once } from 'node:events'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { findRunningServer } from '../platform/database/embedded/cluster.ts'

const POLL_MS = 25
const MAX_POLLS = 400

const [folder] = process.argv.slice(2)
if (!folder) throw new Error('Expected the folder to clear away')
await once(process.stdin.resume(), 'close')

const cluster = join(folder, 'postgres')
try {
  const server = await findRunningServer(cluster)
  if (server) process.kill(server.pid, 'SIGQUIT')
  for (let polls = 0; polls < MAX_POLLS && (await findRunningServer(cluster)); polls++) await sleep(POLL_MS)
} finally {
  await rm(folder, { recursive: true, force: true, maxRetries: 5 })
}
