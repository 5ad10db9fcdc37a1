// The program that serves the demo with one version of the author's plugin.
import { webConsole } from '../../../plugins/console/index.ts'
import { example } from '../../../plugins/example/index.ts'
import { prepareDemo } from '../../demo/prepare.ts'
import { openMuster, pluginsFor } from '../../muster.ts'
import { Refusal, SetupError } from '../../platform/errors.ts'
import { SECOND } from '../../platform/time.ts'
import { printToStderr } from '../output.ts'
import { waitForStopSignal } from '../run-command.ts'
import { loadAuthorPlugins } from './load-plugins.ts'
import { readFileStamp, type DevServerMessage, type DevServerOptions } from './messages.ts'
import { resetEditedSchemas } from './reset-schemas.ts'

let lastSent: Promise<unknown> | undefined

function send(message: DevServerMessage): void {
  lastSent = new Promise((resolve) => process.send?.(message, resolve))
}

async function serveDemo({ entry, dataDir, port, demo: earlierDemo }: DevServerOptions): Promise<void> {
  const own = await loadAuthorPlugins(entry, (path) =>
    send({ kind: 'file', path, stamp: readFileStamp(path) }),
  )
  // This checks the author's plugins before anything relies on their shape.
  pluginsFor({ plugins: own })
  await resetEditedSchemas(dataDir, own)

  const others = [example(), webConsole({ name: 'Paper Comet Union' })]
  const plugins = [...own, ...others.filter(({ id }) => !own.some((plugin) => plugin.id === id))]
  const config = { port, plugins, backups: { enabled: false }, shutdown: { timeoutMs: SECOND } }
  await using muster = await openMuster({ config, dataDir, isWorker: true })
  process.on('unhandledRejection', (err) => muster.app.log.error({ err }, 'Nothing awaited a failure'))
  const demo = earlierDemo ?? (await prepareDemo(muster.app))
  const url = await muster.serve({ graphiql: demo.graphiql })
  send({ kind: 'ready', url, demo })
  await waitForStopSignal()
}

// The channel closes if the supervisor is killed.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))

try {
  await serveDemo(await new Promise((resolve) => process.once('message', resolve)))
} catch (error) {
  // The supervisor must have heard of every file before this process ends.
  await lastSent
  // Other errors are left to Node, which alone can show the line of a syntax error.
  if (!(error instanceof SetupError || error instanceof Refusal)) {
    process.removeAllListeners('unhandledRejection')
    throw error
  }
  printToStderr(error.message)
  process.exitCode = 1
}
// The plugin may have left a timer or a socket open.
process.stderr.write('', () => process.exit())
