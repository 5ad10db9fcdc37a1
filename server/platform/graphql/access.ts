import { GraphQLError, isObjectType, type GraphQLResolveInfo, type GraphQLSchema } from 'graphql'
import { can } from '../access/actor.ts'
import type { Permission } from '../access/permissions.ts'
import { refreshActor, type Context } from './context.ts'

export interface AuthScopes {
  anyone: true
  loggedIn: boolean
  /** Logged in by a session or a token without scopes, as changes to one's own account require. */
  accountHolder: boolean
  /** Holds at least one of these. */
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

/** For a type that is a mere value: whoever may read the field that returns it may read all of it. */
export const FOLLOWS_PARENT = { extensions: { access: 'parent' } } as const

export function denied({ actor, caller }: Context, info: GraphQLResolveInfo): GraphQLError {
  const field = `${info.parentType.name}.${info.fieldName}`
  if (actor.userId !== null) {
    return new GraphQLError(`You are not allowed to use ${field}.`, { extensions: { code: 'forbidden' } })
  }
  const message = caller.authorization
    ? 'The credentials in the Authorization header are unknown, expired or revoked.'
    : `Log in to use ${field}.`
  return new GraphQLError(message, { extensions: { code: 'unauthenticated' } })
}

/** One mutation can end the access on which the next in the same request rests, so each is checked afresh. */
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

/** The fields that do not say who may see them. A schema with any is never served. */
export function unguardedFields(schema: GraphQLSchema): string[] {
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
