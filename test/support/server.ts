import { onTestFinished } from 'vitest'
import { createUser, findUserByName } from '../../server/accounts/users.ts'
import { openMuster } from '../../server/muster.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import type { MusterConfig } from '../../server/platform/config.ts'
import { createToken } from '../../server/sessions/tokens.ts'
import { Client } from './client.ts'
import { scratchDatabase, scratchFolder } from './scratch.ts'

export const SECRET_KEY = 'a key for tests, and for nothing else'

/** Time that stands still until a test moves it. */
export function testClock(start = '2027-01-01T12:00:00Z') {
  let time = Date.parse(start)
  return { now: () => new Date(time), advance: (milliseconds: number) => void (time += milliseconds) }
}

interface Options {
  config?: MusterConfig
  /** Another server's database, to share it or to start again on it. */
  databaseUrl?: string
  clock?: ReturnType<typeof testClock>
}

/** Muster as a command has it: connected, but neither listening nor doing background work. */
export async function openTestApp(
  { config, clock = testClock(), ...options }: Options = {},
  isWorker = false,
) {
  const databaseUrl = options.databaseUrl ?? (await scratchDatabase())
  const logs: any[] = []
  const muster = await openMuster({
    // A sweep by the real clock would land in some test at random.
    config: { port: 0, smartGroups: { sweepSchedule: '0 0 29 2 *' }, ...config },
    dataDir: await scratchFolder(),
    databaseUrl,
    secretKey: SECRET_KEY,
    isWorker,
    now: clock.now,
    logStream: { write: (line) => void logs.push(JSON.parse(line)) },
  })
  const stop = async () => muster[Symbol.asyncDispose]()
  onTestFinished(stop)
  return { muster, app: muster.app, databaseUrl, clock, logs, stop }
}

/** A real server on loopback that lasts for the current test, with a superuser named `root`. */
export async function startServer(options: Options = {}) {
  const { muster, app, ...rest } = await openTestApp(options, true)
  const url = await muster.serve()

  /** A client with a new API token of the named user. */
  async function as(username: string, token: { scopes?: string[]; expiresAt?: Date } = {}) {
    const user = await findUserByName(app.db, username)
    const { secret } = await createToken(app, OPERATOR, user!.id, { name: 'test', ...token })
    return new Client(url, { authorization: `Bearer ${secret}` })
  }

  if (!(await findUserByName(app.db, 'root')))
    await createUser(app, OPERATOR, { username: 'root', isSuperuser: true })
  return { ...rest, app, url, as, admin: await as('root'), anonymous: () => new Client(url) }
}

export type TestServer = Awaited<ReturnType<typeof startServer>>
