import type { Plugin } from '@muster-auth/sdk'
import { webConsole } from '../../../plugins/console/index.ts'
import { example } from '../../../plugins/example/index.ts'
import { prepareDemo } from '../../demo/prepare.ts'
import { openMuster, pluginsFor } from '../../muster.ts'
import { SECOND } from '../../platform/time.ts'
import { waitForStopSignal } from '../run-command.ts'
import type { DevServerMessage, DevServerOptions } from './messages.ts'
import { resetEditedSchemas } from './reset-schemas.ts'

/** Serves the demo with the author's plugins, until the process is told to stop. */
export async function serveDemo(
  own: Plugin[],
  { dataDir, port, demo: earlierDemo }: DevServerOptions,
  send: (message: DevServerMessage) => void,
): Promise<void> {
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
