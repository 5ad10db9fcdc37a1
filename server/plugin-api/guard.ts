import type { Guard, Plugin, RequestContext } from '@muster-auth/sdk'
import { GraphQLError, type GraphQLResolveInfo } from 'graphql'
import { can, hasPermission } from '../platform/access/actor.ts'
import { denied } from '../platform/graphql/access.ts'
import type { Context } from '../platform/graphql/context.ts'

type Conditions = Exclude<Guard, 'public'>

/** What stands between a caller and something that is guarded. */
export type Obstacle = keyof Conditions | 'login' | 'scope'

export const EXPLANATIONS: Record<Obstacle, string> = {
  login: 'You need to log in.',
  backends: 'You need to log in by another backend.',
  mainCharacter: 'You need a main character.',
  verifiedEmail: 'You need a verified email address.',
  verifiedPhone: 'You need a verified phone number.',
  permission: 'You lack the permission for this.',
  scope: 'The scopes of this token do not cover this.',
}

async function lackOf({ app }: Context, id: number, conditions: Conditions): Promise<Obstacle | undefined> {
  const wanted = (['mainCharacter', 'verifiedEmail', 'verifiedPhone'] as const).filter(
    (key) => conditions[key],
  )
  if (wanted.length === 0) return undefined
  const user = await app.db.prisma.user.findUnique({
    where: { id },
    select: {
      mainCharacterId: true,
      contacts: { where: { verifiedAt: { not: null } }, select: { kind: true } },
    },
  })
  if (!user) return 'login'
  const has = {
    mainCharacter: user.mainCharacterId !== null,
    verifiedEmail: user.contacts.some(({ kind }) => kind === 'email'),
    verifiedPhone: user.contacts.some(({ kind }) => kind === 'phone'),
  }
  return wanted.find((key) => !has[key])
}

/**
 * The first condition of a plugin's guard that the caller does not meet. Those that they can meet by themselves
 * come first, since a permission may follow from them. A limited token needs a scope that covers what it does.
 */
export async function obstacleTo(
  context: Context,
  guard: Guard,
  purpose: 'read' | 'write',
): Promise<Obstacle | undefined> {
  if (guard === 'public') return undefined
  const { actor } = context
  const { userId, credential } = actor
  if (userId === null) return 'login'
  if (guard.backends && !guard.backends.includes(credential?.backend ?? '')) return 'backends'
  const lack = await lackOf(context, userId, guard)
  if (lack) return lack
  if (guard.permission) return hasPermission(actor, guard.permission) ? undefined : 'permission'
  const isInScope = !credential?.isLimited || (purpose === 'read' && can(actor, 'account.read'))
  return isInScope ? undefined : 'scope'
}

export const passes = async (context: Context, guard: Guard, purpose: 'read' | 'write'): Promise<boolean> =>
  (await obstacleTo(context, guard, purpose)) === undefined

/** A guard as a GraphQL field's `authScopes`. A caller who is logged in learns what they lack. */
export const scopesOf =
  (guard: Guard, purpose: 'read' | 'write') =>
  async (_root: unknown, _args: unknown, context: Context, info: GraphQLResolveInfo): Promise<boolean> => {
    const obstacle = await obstacleTo(context, guard, purpose)
    if (obstacle === undefined || obstacle === 'login') return obstacle === undefined
    const { message, extensions } = denied(context, info)
    throw new GraphQLError(`${message} ${EXPLANATIONS[obstacle]}`, { extensions })
  }

export function requestContext(plugin: Plugin, context: Context, signal?: AbortSignal): RequestContext {
  const { app, actor } = context
  const { userId, name: username } = actor
  return {
    ...app.plugins.contextOf(plugin, { onBehalfOf: actor, site: context }),
    ...(signal && { signal }),
    caller:
      userId === null
        ? null
        : { userId: String(userId), username, can: (name) => hasPermission(actor, name) },
  }
}
