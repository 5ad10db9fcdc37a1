import type { PluginContext, Session } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import { orderByKeys, keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Session as SessionRow } from '../platform/database/generated/client.ts'
import { SetupError } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import { collectContributions } from '../platform/plugins/host.ts'
import { hashSecret } from '../platform/secrets.ts'
import { addMilliseconds, DAY } from '../platform/time.ts'

/** Stores sessions. A store may return sessions that have expired or ended, so the caller must check them. */
interface SessionStore {
  /**
   * Saves a session, whose id is the hash of `secret`, and returns the value for the cookie. The database store has no
   * `save`: the statement that opens a session inserts the row, and the cookie is the secret.
   */
  readonly save?: (session: Session, secret: string) => Promise<string>
  find(cookie: string): Promise<Session | undefined>
  list(userId: number): Promise<readonly Session[]>
  delete(session: Session): Promise<void>
}

const toSession = (row: SessionRow): Session => ({ ...row, userId: String(row.userId) })

const loadSessions: SharedBatchLoader<string, Session | undefined> = async (ids, db) => {
  const rows = await db.prepared.query<SessionRow>(
    `SELECT id, user_id AS "userId", backend, generation, address, user_agent AS "userAgent",
       created_at AS "createdAt", expires_at AS "expiresAt"
     FROM sessions WHERE id = ANY(${keyList('text')})`,
    [ids],
  )
  return orderByKeys(ids, rows.map(toSession), ({ id }) => id)
}

const createDatabaseStore = (app: App): SessionStore => ({
  find: (cookie) => app.db.load(loadSessions, hashSecret(cookie)),
  list: async (userId) => (await app.db.prisma.session.findMany({ where: { userId } })).map(toSession),
  async delete({ id }) {
    await app.db.prisma.session.deleteMany({ where: { id } })
  },
})

type SerializedSession = Omit<Session, 'createdAt' | 'expiresAt'> & { createdAt: string; expiresAt: string }

/**
 * Stores the whole session, encrypted, in the cookie. A copy of the cookie would still work after a logout, so the
 * server remembers which sessions it has ended.
 */
const createCookieStore = ({ db, vault }: App): SessionStore => ({
  save: async (session) => vault.encrypt('session', JSON.stringify(session)),
  async find(cookie) {
    const decrypted = vault.decrypt('session', cookie)
    if (!decrypted) return undefined
    const { createdAt, expiresAt, ...session }: SerializedSession = JSON.parse(decrypted)
    if (await db.prisma.revokedSession.findUnique({ where: { id: session.id } })) return undefined
    return { ...session, createdAt: new Date(createdAt), expiresAt: new Date(expiresAt) }
  },
  list: async () => [],
  async delete({ id, expiresAt }) {
    await db.prisma.revokedSession.createMany({ data: { id, expiresAt }, skipDuplicates: true })
  },
})

function createPluginStore(app: App, name: string): SessionStore {
  const stores = collectContributions(app.plugins, ({ sessionStores }) => sessionStores)
  const chosen = stores.get(name)
  if (!chosen) {
    const known = ['database', 'cookie', ...stores.keys()].join(', ')
    throw new SetupError(`sessions.store: There is no store "${name}". There are: ${known}.`)
  }
  const store = chosen.definition
  const callWithTimeout = <Result>(call: (context: PluginContext) => Result | Promise<Result>) =>
    app.plugins.call(
      chosen.plugin,
      { part: `session store ${name}`, timeoutMs: app.config.login.timeoutMs, isFrequent: true },
      call,
    )
  return {
    save: (session, secret) => callWithTimeout((context) => store.save(session, context)).then(() => secret),
    find: (cookie) => callWithTimeout((context) => store.get(hashSecret(cookie), context)),
    list: (userId) => callWithTimeout((context) => store.list(String(userId), context)),
    delete: ({ id }) => callWithTimeout((context) => store.delete(id, context)),
  }
}

function createChosenStore(app: App): SessionStore {
  const { store } = app.config.sessions
  if (store === 'database') return createDatabaseStore(app)
  return store === 'cookie' ? createCookieStore(app) : createPluginStore(app, store)
}

/**
 * The store that the settings choose. A shorter lifetime also applies to the sessions that exist, which lets
 * `getLoginTime` tell the time of a login from its expiry.
 */
export function getSessionStore(app: App): SessionStore {
  const store = createChosenStore(app)
  function limitExpiry(session: Session): Session {
    const latest = addMilliseconds(session.createdAt, app.config.sessions.lifetimeDays * DAY)
    return session.expiresAt > latest ? { ...session, expiresAt: latest } : session
  }
  return {
    ...store,
    find: (cookie) => store.find(cookie).then((session) => session && limitExpiry(session)),
    list: async (userId) => (await store.list(userId)).map(limitExpiry),
  }
}

export const purgeSessions = ({ db, now }: App): Job => ({
  name: 'sessions.purge',
  schedule: '17 3 * * *',
  async run() {
    const expired = { where: { expiresAt: { lte: now() } } }
    await db.prisma.session.deleteMany(expired)
    await db.prisma.revokedSession.deleteMany(expired)
  },
})
