import { actorFor } from '../permissions/holdings.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Authenticate } from '../platform/graphql/context.ts'
import { readCookie } from '../platform/http/cookies.ts'
import { hashSecret } from '../platform/secrets.ts'
import { actorOfSession, findSession, SESSION_COOKIE } from './lifecycle.ts'

/** Finds out who is calling. A bearer token, good or bad, keeps the cookie from being read. */
export const authenticate: Authenticate = async (app, { authorization, headers }) => {
  const token = /^Bearer +(.*)$/is.exec(authorization ?? '')?.[1]
  if (token !== undefined) return (await actorOfToken(app, token.trim())) ?? ANONYMOUS

  const cookie = readCookie(app.config, { headers }, SESSION_COOKIE)
  const session = cookie && (await findSession(app, cookie))
  return (session && (await actorOfSession(app, session))) || ANONYMOUS
}

async function actorOfToken(app: App, secret: string): Promise<Actor | undefined> {
  const token = await app.db.prisma.apiToken.findUnique({ where: { secretHash: hashSecret(secret) } })
  if (!token || (token.expiresAt && token.expiresAt <= app.now())) return undefined
  const { id, userId, expiresAt, isLimited, scopes } = token
  return actorFor(app.db, userId, { kind: 'token', id: String(id), expiresAt, isLimited }, scopes)
}
