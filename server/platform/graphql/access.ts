import { GraphQLError, isObjectType, type GraphQLResolveInfo, type GraphQLSchema } from 'graphql'
import { can, canInGroup, canInSomeGroup } from '../access/actor.ts'
import type { Permission } from '../access/permissions.ts'
import { rowId } from '../validation.ts'
import { refreshActor, type Context } from './context.ts'

export interface AuthScopes {
  anyone: true
  loggedIn: boolean
  /** The caller uses a session or a token without limits. Changes to one's own account require this. */
  accountHolder: boolean
  /** The caller has at least one of these permissions. */
  can: readonly Permission[]
}

export const authScopes = ({ actor }: Context) => ({
  anyone: true,
  loggedIn: actor.userId !== null,
  accountHolder: actor.credential?.isLimited === false,
  can: (permissions: readonly Permission[]) => can(actor, ...permissions),
})

export const ANYONE = { anyone: true } as const
export const LOGGED_IN = { loggedIn: true } as const
export const ACCOUNT_HOLDER = { accountHolder: true } as const
export const requirePermission = (...permissions: Permission[]) => ({ can: permissions })
export const superusers = (_parent: unknown, _args: object, { actor }: Context): boolean => actor.isSuperuser

/** Also admits a token that is limited to groups. The resolver must keep to the groups that are the actor's. */
export const requirePermissionInSomeGroup =
  (...permissions: Permission[]) =>
  (_parent: unknown, _args: object, { actor }: Context): boolean =>
    canInSomeGroup(actor, ...permissions)

/** For a mutation of the one group whose id is in this field of its input. It also admits a token for that group. */
export const requirePermissionInGroup =
  (field: 'id' | 'groupId', ...permissions: Permission[]) =>
  (
    _parent: unknown,
    { input }: { input?: Partial<Record<typeof field, string | null>> },
    { actor }: Context,
  ): boolean =>
    canInGroup(actor, rowId(input?.[field] ?? ''), ...permissions)

/** Marks a type that is only a value: whoever may read the field that returns it may read all of its fields. */
export const FOLLOWS_PARENT = { extensions: { access: 'parent' } } as const

export function accessDeniedError({ actor, caller }: Context, info: GraphQLResolveInfo): GraphQLError {
  const field = `${info.parentType.name}.${info.fieldName}`
  if (actor.userId !== null) {
    return new GraphQLError(`You are not allowed to use ${field}.`, { extensions: { code: 'forbidden' } })
  }
  const message =
    caller.authorization || caller.headers.has('authorization')
      ? 'The credentials in the Authorization header are unknown, expired or revoked.'
      : `Log in to use ${field}.`
  return new GraphQLError(message, { extensions: { code: 'unauthenticated' } })
}

/** A mutation can end the access that the next mutation in the request needs, so the actor is reloaded in between. */
export function recheckBetweenMutations(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    const { resolve } = field
    field.resolve = async (root, args, context: Context, info) => {
      if (context.hasMutated) await refreshActor(context)
      context.hasMutated = true
      return resolve?.(root, args, context, info)
    }
  }
}

/** Finds the fields that do not declare who may see them. A schema with such a field is never served. */
export function findUnguardedFields(schema: GraphQLSchema): string[] {
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !type.name.startsWith('__') && type.extensions.access !== 'parent')
    .flatMap((type) =>
      Object.values(type.getFields())
        .filter(({ extensions: { pothosOptions: options } }) => !declaresScopes(options))
        .map((field) => `${type.name}.${field.name}`),
    )
}

const declaresScopes = (options: unknown) =>
  typeof options === 'object' && options !== null && 'authScopes' in options && Boolean(options.authScopes)
