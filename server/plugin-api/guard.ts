import type { Guard, Plugin, RequestContext } from '@muster-auth/sdk'
import { can, holds } from '../platform/access/actor.ts'
import type { Context } from '../platform/graphql/context.ts'

/** Whether the caller gets past a plugin's guard. A limited token needs a scope that covers what it does. */
export async function passes(
  { app, actor }: Context,
  guard: Guard,
  purpose: 'read' | 'write',
): Promise<boolean> {
  if (guard === 'public') return true
  const { userId: id, credential } = actor
  const { permission, backends, verifiedEmail, verifiedPhone, mainCharacter } = guard
  if (id === null) return false
  const isInScope = permission
    ? holds(actor, permission)
    : !credential?.isLimited || (purpose === 'read' && can(actor, 'account.read'))
  if (!isInScope || (backends && !backends.includes(credential?.backend ?? ''))) return false

  const verified = (kind: 'email' | 'phone') => ({ contacts: { some: { kind, verifiedAt: { not: null } } } })
  const AND = [
    verifiedEmail ? [verified('email')] : [],
    verifiedPhone ? [verified('phone')] : [],
    mainCharacter ? [{ mainCharacterId: { not: null } }] : [],
  ].flat()
  return AND.length === 0 || (await app.db.prisma.user.count({ where: { id, AND } })) > 0
}

export function requestContext(plugin: Plugin, { app, actor }: Context): RequestContext {
  const { userId, name: username } = actor
  return {
    ...app.plugins.contextOf(plugin, actor),
    caller: userId === null ? null : { userId: String(userId), username, can: (name) => holds(actor, name) },
  }
}
