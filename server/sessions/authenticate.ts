import { actorFor } from '../permissions/holdings.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Session } from '../platform/database/generated/client.ts'
import type { Authenticate } from '../platform/graphql/context.ts'
import { hashSecret } from '../platform/secrets.ts'
import { readSessionCookie } from './cookie.ts'

/** Finds out who is calling. A bearer token, good or bad, keeps the cookie from being read. */
export const authenticate: Authenticate = async (app, { authorization, cookie }) => {
  const token = /^Bearer +(.*)$/is.exec(authorization ?? '')?.[1]
  if (token !== undefined) return (await actorOfToken(app, token.trim())) ?? ANONYMOUS

  const secret = readSessionCookie(app.config, cookie)
  const session =
    secret && (await app.db.prisma.session.findUnique({ where: { secretHash: hashSecret(secret) } }))
  return (session && (await actorOfSession(app, session))) || ANONYMOUS
}

async function actorOfToken(app: App, secret: string): Promise<Actor | undefined> {
  const token = await app.db.prisma.apiToken.findUnique({ where: { secretHash: hashSecret(secret) } })
  if (!token || (token.expiresAt && token.expiresAt <= app.now())) return undefined
  const { id, userId, expiresAt, isLimited, scopes } = token
  return actorFor(app.db, userId, { kind: 'token', id: String(id), expiresAt, isLimited }, scopes)
}

export async function actorOfSession(
  app: App,
  { id, userId, backend, expiresAt }: Session,
): Promise<Actor | undefined> {
  if (expiresAt <= app.now()) return undefined
  return actorFor(app.db, userId, { kind: 'session', id: String(id), backend, expiresAt, isLimited: false })
}
