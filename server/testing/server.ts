import { once } from 'es-toolkit'
import { verifyPassword } from '../accounts/password-hash.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import { SECOND } from '../platform/time.ts'
import { startTrial } from '../trial/start.ts'
import { HttpClient } from './client.ts'
import { createClock } from './clock.ts'
import { createTemporaryFolder } from './folder.ts'
import { importForTests } from './import.ts'
import { createAuthHeaders, ensureRoot, openForTests } from './open.ts'
import type { TestServer, TestServerOptions } from './types.ts'
import { createTestUser } from './users.ts'
import { waitUntilIdle } from './wait-until-idle.ts'

export async function startTestServer(options: TestServerOptions): Promise<TestServer> {
  const { config, databaseUrl, now = new Date() } = options
  const clock = createClock(now)
  await using opening = new AsyncDisposableStack()
  const dataDir = await createTemporaryFolder(opening)
  const { muster, logs } = await openForTests({
    config,
    dataDir,
    databaseUrl,
    isWorker: true,
    now: clock.now,
  })
  const { app } = opening.use(muster)
  if (options.trial) await app.change(OPERATOR, startTrial)
  const url = await muster.serve()
  const as = async (username: string) => new HttpClient(url, await createAuthHeaders(app, username))
  const admin = await as(await ensureRoot(app))

  const cleanup = opening.move()
  const stop = once(() => cleanup.disposeAsync())
  return {
    url,
    admin,
    clock,
    logs,
    as,
    anonymous: () => new HttpClient(url),
    createUser: (fields) => createTestUser(app, fields),
    importAllianceAuth: (fileOrRows, importOptions) => importForTests(app, fileOrRows, importOptions),
    contextOf(wanted) {
      const id = typeof wanted === 'string' ? wanted : wanted.id
      const plugin = app.plugins.all.find((each) => each.id === id)
      if (!plugin) throw new Error(`The server has no plugin "${id}". List it in config.plugins.`)
      return { ...app.plugins.contextOf(plugin), request: null, verifyPassword }
    },
    settled: (timeoutMs = 30 * SECOND) => waitUntilIdle(app, timeoutMs),
    stop,
    [Symbol.asyncDispose]: stop,
  }
}
