// The processes into which faults are injected. Each is started here, and is signalled through its own handle.
import { once } from 'node:events'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { createCluster, launchServer, SUPERUSER } from '../../server/platform/database/embedded/cluster.ts'
import { findPostgresInstallation } from '../../server/platform/database/embedded/installation.ts'
import { spawnMuster, waitUntilReady, type Options } from '../support/cli.ts'
import { execute } from '../support/postgres.ts'
import { scratchFolder } from '../support/scratch.ts'

/** A PostgreSQL that no other test shares, with its defaults for durability. */
export async function startOwnPostgres(port: number) {
  const folder = await scratchFolder()
  const cluster = join(folder, 'postgres')
  const runner = await findPostgresInstallation()
  await createCluster(cluster, 'faults', runner)
  const url = `postgresql://${SUPERUSER}:faults@127.0.0.1:${port}/postgres`

  async function start() {
    const child = await launchServer(cluster, join(folder, 'postgres.log'), runner, port)
    const exited = once(child, 'exit')
    child.ref()
    return (signal: NodeJS.Signals) => (child.kill(signal), exited)
  }
  const waitUntilReachable = () =>
    expect.poll(() => execute(url, 'SELECT 1'), { interval: 100 }).toHaveLength(1)

  let stop = await start()
  onTestFinished(async () => {
    await stop('SIGQUIT')
  })
  await waitUntilReachable()
  return {
    url,
    /** SIGINT is a fast shutdown. SIGQUIT is a crash, after which it recovers from its write-ahead log. */
    async restart(signal: 'SIGINT' | 'SIGQUIT', whileDown: () => Promise<unknown>) {
      await stop(signal)
      await whileDown()
      stop = await start()
      await waitUntilReachable()
    },
  }
}

/** `muster serve`, started again after each kill as a supervisor would. */
export function startSupervisedServer(port: number, options: Options) {
  /** The end of standard error, for each time that a running server exited without being killed. */
  const crashes: string[] = []

  async function start(attemptsLeft = 5): Promise<Awaited<ReturnType<typeof waitUntilReady>>> {
    try {
      const server = await waitUntilReady(spawnMuster(['serve', '--port', String(port)], options))
      void server.ended.then(({ stderr }) => server.child.killed || crashes.push(stderr.slice(-3000)))
      return server
    } catch (error) {
      // A server does not start while its database is down.
      if (attemptsLeft === 0) throw error
      return start(attemptsLeft - 1)
    }
  }

  let running = start()
  return {
    url: `http://127.0.0.1:${port}`,
    crashes,
    ready: () => running,
    async kill() {
      await (await running).stop('SIGKILL')
      running = start()
    },
  }
}
