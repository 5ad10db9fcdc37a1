// What `startServer` has in common with the servers of Muster's own tests.
import { createUser, findUserByName } from '../accounts/users.ts'
import type { MusterConfig } from '../config.ts'
import { openMuster, type Factories, type Muster } from '../muster.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import type { App, AppOptions } from '../platform/app.ts'
import { createToken } from '../sessions/tokens.ts'
import type { LogEntry } from './types.ts'

/** The key is constant, so that a second server can start on the database of a first. */
export const SECRET_KEY = 'a key for tests, and for nothing else'

const ON_LEAP_DAYS = '0 0 29 2 *'

export async function openForTests(
  { config, ...options }: Omit<AppOptions, 'config'> & { readonly config?: MusterConfig | undefined },
  factories?: Factories,
): Promise<{
  muster: Muster
  logs: LogEntry[]
}> {
  const logs: LogEntry[] = []
  const muster = await openMuster(
    {
      config: {
        port: 0,
        ...config,
        // A sweep by the real clock would land in some test at random.
        smartGroups: { sweepSchedule: ON_LEAP_DAYS, ...config?.smartGroups },
        // A test's data needs no backups, and its result must not depend on the machine's disk.
        backups: { enabled: false, ...config?.backups },
        disk: { minFreeMegabytes: 0, ...config?.disk },
      },
      secretKey: SECRET_KEY,
      logStream: { write: (line) => void logs.push(JSON.parse(line)) },
      ...options,
    },
    factories,
  )
  return { muster, logs }
}

/** Creates an API token for the named user, and returns the headers that send it. */
export async function createAuthHeaders(
  app: App,
  username: string,
  token: { scopes?: string[]; groupIds?: string[]; expiresAt?: Date } = {},
): Promise<Record<string, string>> {
  const user = await findUserByName(app.db, username)
  if (!user) throw new Error(`There is no user "${username}".`)
  const { secret } = await createToken(app, OPERATOR, user.id, { name: 'test', ...token })
  return { authorization: `Bearer ${secret}` }
}

/** Makes the superuser `root` if need be, and returns that name. */
export async function ensureRoot(app: App): Promise<string> {
  const username = 'root'
  if (!(await findUserByName(app.db, username)))
    await createUser(app, OPERATOR, { username, isSuperuser: true })
  return username
}
