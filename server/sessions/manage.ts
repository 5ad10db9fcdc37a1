import type { Session } from '@muster-auth/sdk'
import { uniqBy } from 'es-toolkit'
import { endSessions } from '../accounts/end-sessions.ts'
import { getLoginTime } from '../accounts/recent-login.ts'
import { assertAuthorityOverUser } from '../permissions/authority.ts'
import { can } from '../platform/access/actor.ts'
import type { Change } from '../platform/change.ts'
import { notFound } from '../platform/errors.ts'
import type { Context } from '../platform/graphql/context.ts'
import { findCallerSession, endSession, logOut, renewSession } from './lifecycle.ts'
import { getSessionStore } from './stores.ts'

/** Lists a user's valid sessions, newest first. With the cookie store, only the session of this request is known. */
export async function listSessions({ app, caller }: Context, userId: number): Promise<Session[]> {
  const [user, stored, current] = await Promise.all([
    app.db.prisma.user.findUnique({ where: { id: userId } }),
    getSessionStore(app).list(userId),
    findCallerSession(app, caller),
  ])
  return uniqBy([...stored, ...(current?.userId === String(userId) ? [current] : [])], ({ id }) => id)
    .filter(({ generation, expiresAt }) => generation === user?.sessionGeneration && expiresAt > app.now())
    .toSorted((one, other) => other.createdAt.getTime() - one.createdAt.getTime())
}

async function assertCanEndSessions(change: Change, userId: number): Promise<void> {
  if (change.actor.userId !== userId && !can(change.actor, 'users.manage')) notFound('user', 'userId')
  await assertAuthorityOverUser(change, userId)
}

export async function revokeSession(context: Context, userId: number, id: string): Promise<string> {
  const { app, actor } = context
  await app.change(actor, (change) => assertCanEndSessions(change, userId))
  const session = (await listSessions(context, userId)).find((each) => each.id === id) ?? notFound('session')
  await (actor.credential?.id === id ? logOut(context) : endSession(app, actor, session))
  return id
}

/**
 * Ends all of a user's sessions. The caller's own session is replaced by a new session, if a cookie can be set. The
 * caller has proved nothing, so the new session is as old as the one that it replaces.
 */
export async function revokeAllSessions(context: Context, userId: number): Promise<void> {
  const { app, actor, caller } = context
  const { sessionGeneration: generation } = await app.change(actor, async (change) => {
    await assertCanEndSessions(change, userId)
    await endSessions(change, userId)
    return change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
  })
  const { credential } = actor
  if (actor.userId !== userId || credential?.kind !== 'session') return
  const { backend } = credential
  const loggedInAt = getLoginTime(app, credential)
  await (backend && caller.setCookie
    ? renewSession(context, userId, { backend, generation, loggedInAt })
    : logOut(context))
}
