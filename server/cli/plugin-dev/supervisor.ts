// `muster plugin dev`. Node cannot unload a module, so each version of the plugin gets a server process of its own.
// This process outlives them, keeps their database running, and never loads the plugin.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { statSync } from 'node:fs'
import { createServer } from 'node:net'
import { extname, join, relative, resolve } from 'node:path'
import { omit } from 'es-toolkit'
import { useEmbeddedDatabase } from '../../platform/database/embedded/index.ts'
import { errorMessage, SetupError } from '../../platform/errors.ts'
import { pause, SECOND } from '../../platform/time.ts'
import { createTemporaryFolder } from '../../testing/folder.ts'
import { print, printToStderr } from '../output.ts'
import { waitForStopSignal } from '../run-command.ts'
import { readFileStamp, type DevServerMessage, type DevServerOptions, type PreparedDemo } from './messages.ts'

const ENTRY_FILES = ['src/index.ts', 'index.ts', 'src/index.js', 'index.js']
/** These name a real installation, so the plugin's own code does not get them either. */
const HIDDEN_VARIABLES = ['DATABASE_URL', 'MUSTER_DATA_DIR', 'MUSTER_CONFIG', 'MUSTER_SECRET_KEY']
/** Polling also sees a file that an editor replaces, one that does not exist yet, and one on a shared volume. */
const POLL_MS = 150
const STOP_TIMEOUT_MS = 4 * SECOND

function findEntry(path: string): string {
  const stat = (each: string) => (readFileStamp(each) ? statSync(each) : undefined)
  if (!stat(path)) throw new SetupError(`There is no file or folder ${path}.`)
  const entry = [path, ...ENTRY_FILES.map((file) => join(path, file))].find((each) => stat(each)?.isFile())
  if (entry) return entry
  throw new SetupError(
    `The folder ${path} has none of ${ENTRY_FILES.join(', ')}. Give the path of the file that exports the ` +
      'plugin, or start a project with `muster plugin new NAME`.',
  )
}

/** Turns 0 into one port for all the servers, and fails early if the port is taken, which no save would mend. */
async function choosePort(port: number): Promise<number> {
  await using probe = createServer()
  await once(probe.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new SetupError(
      `Cannot listen on port ${port}. Choose another with --port. (${errorMessage(error)})`,
    )
  })
  const address = probe.address()
  return typeof address === 'object' && address ? address.port : port
}

function startDevServer(
  options: DevServerOptions,
  stop: AbortSignal,
  onMessage: (message: DevServerMessage) => void,
) {
  const child = fork(join(import.meta.dirname, `server${extname(import.meta.filename)}`), {
    env: omit(process.env, HIDDEN_VARIABLES),
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  })
  let isStopping = false
  const ended = new Promise((settle) => child.once('close', settle))
  void ended.then(() => {
    if (!isStopping && !stop.aborted)
      printToStderr('The demo is not running. It starts again when you save a file.')
  })
  child.on('error', (error) => printToStderr(errorMessage(error)))
  child.on('message', onMessage)
  child.send(options)
  return {
    async stop() {
      isStopping = true
      child.kill()
      const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS)
      await ended
      clearTimeout(timer)
    },
  }
}

async function waitForChange(
  stamps: ReadonlyMap<string, string>,
  stop: AbortSignal,
): Promise<string | undefined> {
  while (!stop.aborted) {
    const changed = stamps.entries().find(([path, stamp]) => readFileStamp(path) !== stamp)
    // After a change, this pause lets an editor finish saving.
    await pause(POLL_MS, stop)
    if (changed) return changed[0]
  }
  return undefined
}

function describeLogins({ logins }: PreparedDemo): string {
  const lines = Object.entries(logins).map(
    ([who, { username, password }]) =>
      `Log in as ${who}.\n  Username: ${username}\n  Password: ${password}\n`,
  )
  return `${lines.join('')}The demo's data lasts until you end this command.\n`
}

export async function developPlugin(path: string, wantedPort: number): Promise<void> {
  const stopping = new AbortController()
  const stop = stopping.signal
  void waitForStopSignal().then(() => stopping.abort())
  const entry = findEntry(resolve(path))
  const port = await choosePort(wantedPort)
  await using cleanup = new AsyncDisposableStack()
  const dataDir = await createTemporaryFolder(cleanup)
  cleanup.adopt(await useEmbeddedDatabase(dataDir), (database) => database.release())

  let demo: PreparedDemo | undefined
  while (!stop.aborted) {
    const stamps = new Map([[entry, readFileStamp(entry)]])
    const server = startDevServer({ entry, dataDir, port, demo }, stop, (message) => {
      if (message.kind === 'file') {
        if (!stamps.has(message.path)) stamps.set(message.path, message.stamp)
        return
      }
      const logins = demo ? '' : describeLogins(message.demo)
      demo = message.demo
      print(`${logins}The demo is ready at ${message.url}\n`).catch(() => stopping.abort())
    })
    const changed = await waitForChange(stamps, stop)
    if (changed) printToStderr(`${relative('', changed)} has changed. Reloading.`)
    await server.stop()
  }
}
