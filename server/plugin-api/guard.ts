import type { Guard } from '@muster-auth/sdk'
import { GraphQLError, type GraphQLResolveInfo } from 'graphql'
import { can, hasPermission } from '../platform/access/actor.ts'
import { SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'
import { accessDeniedError } from '../platform/graphql/access.ts'
import type { Context } from '../platform/graphql/context.ts'

type Conditions = Exclude<Guard, 'public'>

/** The reason why a guard rejects a caller. */
export type GuardFailure = keyof Conditions | 'login' | 'scope'

export const GUARD_FAILURE_MESSAGES: Record<GuardFailure, string> = {
  login: 'You need to log in.',
  backends: 'You need to log in by another backend.',
  mainCharacter: 'You need a main character.',
  verifiedEmail: 'You need a verified email address.',
  verifiedPhone: 'You need a verified phone number.',
  permission: 'You lack the permission for this.',
  scope: 'The scopes of this token do not cover this.',
}

async function findUnmetUserCondition(
  { app }: Context,
  id: number,
  conditions: Conditions,
): Promise<GuardFailure | undefined> {
  const required = (['mainCharacter', 'verifiedEmail', 'verifiedPhone'] as const).filter(
    (key) => conditions[key],
  )
  if (required.length === 0) return undefined
  const user = await app.db.prisma.user.findUnique({
    where: { id },
    select: {
      mainCharacterId: true,
      contacts: { where: { verifiedAt: { not: null } }, select: { kind: true } },
    },
  })
  if (!user) return 'login'
  const isMet = {
    mainCharacter: user.mainCharacterId !== null,
    verifiedEmail: user.contacts.some(({ kind }) => kind === 'email'),
    verifiedPhone: user.contacts.some(({ kind }) => kind === 'phone'),
  }
  return required.find((key) => !isMet[key])
}

/**
 * Finds the first condition of a plugin's guard that the caller does not meet. Conditions that users can meet by
 * themselves are checked first, because meeting them may also bring the permission. A limited token also needs a
 * scope that covers the access.
 */
export async function findGuardFailure(
  context: Context,
  guard: Guard,
  access: 'read' | 'write',
): Promise<GuardFailure | undefined> {
  if (guard === 'public') return undefined
  const { actor } = context
  const { userId, credential } = actor
  if (userId === null) return 'login'
  if (guard.backends && !guard.backends.includes(credential?.backend ?? '')) return 'backends'
  const unmet = await findUnmetUserCondition(context, userId, guard)
  if (unmet) return unmet
  if (guard.permission) return hasPermission(actor, guard.permission) ? undefined : 'permission'
  const isInScope = !credential?.isLimited || (access === 'read' && can(actor, 'account.read'))
  return isInScope ? undefined : 'scope'
}

export const canPassGuard = async (
  context: Context,
  guard: Guard,
  access: 'read' | 'write',
): Promise<boolean> => (await findGuardFailure(context, guard, access)) === undefined

/** Converts a guard to a GraphQL field's `authScopes`. A caller who is logged in is told which condition failed. */
export const toAuthScopes =
  (guard: Guard, access: 'read' | 'write') =>
  async (_root: unknown, _args: unknown, context: Context, info: GraphQLResolveInfo): Promise<boolean> => {
    const failure = await findGuardFailure(context, guard, access)
    if (failure === undefined || failure === 'login') return failure === undefined
    const { message, extensions } = accessDeniedError(context, info)
    throw new GraphQLError(`${message} ${GUARD_FAILURE_MESSAGES[failure]}`, { extensions })
  }

/** Returns who may see other users' events or values. `guard` is the older name of `visibleTo`. */
export const getVisibility = (
  definition: Partial<Record<'visibleTo' | 'guard', Guard | undefined>>,
): Guard | undefined => definition.visibleTo ?? definition.guard

export const canSeeOtherUsers = async (context: Context, guard: Guard | undefined) =>
  guard ? canPassGuard(context, guard, 'read') : can(context.actor, ...SEE_PRIVATE_DATA)
