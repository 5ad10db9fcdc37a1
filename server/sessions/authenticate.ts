import { isRefusal } from '../backends/chain.ts'
import { checkCredentials } from '../backends/login.ts'
import { actorFor } from '../permissions/holdings.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Authenticate, Caller } from '../platform/graphql/context.ts'
import { hashSecret } from '../platform/secrets.ts'
import { DAY, later } from '../platform/time.ts'
import { extractCredentials, type Found } from './extractors.ts'
import { actorOfSession, findSession, isCurrent } from './lifecycle.ts'

/** Finds out who is calling. The first credentials found decide: bad ones do not make way for others. */
export const authenticate: Authenticate = async (app, caller, earlier) => {
  // A subscription looks again at every event, which must not be a login each time.
  if (earlier?.credential?.kind === 'request' && earlier.userId !== null) {
    const { userId, credential } = earlier
    const hasTimeLeft = credential.expiresAt !== null && credential.expiresAt > app.now()
    const stands = hasTimeLeft && (await isCurrent(app, userId, Number(credential.id)))
    return (stands && (await actorFor(app.db, userId, credential))) || ANONYMOUS
  }
  const found = await extractCredentials(app, caller)
  return (found && (await actorOf(app, caller, found))) ?? ANONYMOUS
}

async function actorOf(app: App, caller: Caller, found: Found): Promise<Actor | undefined> {
  if ('token' in found) return actorOfToken(app, found.token)
  if ('cookie' in found) {
    const session = await findSession(app, found.cookie)
    return session && actorOfSession(app, session)
  }
  try {
    const { user, backendId: backend } = await checkCredentials(app, caller, found)
    const id = String(user.sessionGeneration)
    const expiresAt = later(app.now(), app.config.sessions.lifetimeDays * DAY)
    return await actorFor(app.db, user.id, { kind: 'request', id, backend, expiresAt, isLimited: false })
  } catch (error) {
    if (isRefusal(error, 'invalid_credentials')) return undefined
    throw error
  }
}

async function actorOfToken(app: App, secret: string): Promise<Actor | undefined> {
  const token = await app.db.prisma.apiToken.findUnique({ where: { secretHash: hashSecret(secret) } })
  if (!token || (token.expiresAt && token.expiresAt <= app.now())) return undefined
  const { id, userId, expiresAt, isLimited, scopes } = token
  return actorFor(app.db, userId, { kind: 'token', id: String(id), expiresAt, isLimited }, scopes)
}
