import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { extname, join } from 'node:path'

/** Creates a data folder that is deleted, and whose PostgreSQL is stopped, at `cleanup`, or when this process dies. */
export async function createTemporaryFolder(cleanup: AsyncDisposableStack): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'muster-test-'))
  const program = join(import.meta.dirname, `folder-cleaner${extname(import.meta.filename)}`)
  // The cleaner is detached, so that Ctrl-C does not reach it. It does not inherit a test runner's NODE_OPTIONS.
  const cleaner = spawn(process.execPath, [program, folder], {
    detached: true,
    env: {},
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  const ended = once(cleaner, 'close')
  cleanup.defer(async () => {
    cleaner.stdin.end()
    await ended
  })
  return folder
}
