// The program that runs one version of the author's plugin.
import { enableCompileCache } from 'node:module'
import { join } from 'node:path'
import { Refusal, SetupError } from '../../platform/errors.ts'
import { printToStderr } from '../output.ts'
import { loadAuthorPlugins } from './load-plugins.ts'
import { readFileStamp, type DevServerMessage, type DevServerOptions } from './messages.ts'

let lastSent: Promise<unknown> | undefined

function send(message: DevServerMessage): void {
  lastSent = new Promise((resolve) => process.send?.(message, resolve))
}

// The channel closes if the supervisor is killed.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))

try {
  const options = await new Promise<DevServerOptions>((resolve) => process.once('message', resolve))
  enableCompileCache(join(options.dataDir, 'compiled'))
  const plugins = await loadAuthorPlugins(options.entry, (path) =>
    send({ kind: 'file', path, stamp: readFileStamp(path) }),
  )
  // The server is slow to load, so it comes second, and a mistake in the plugin shows at once.
  await (await import('./serve-demo.ts')).serveDemo(plugins, options, send)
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
