// Events and history outlive their users and groups, and then lead to a placeholder that has no row in the database.
import {
  getNullableType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql'
import { hasCode } from '../errors.ts'
import type { Context } from './context.ts'

const PRISMA_NOT_FOUND = 'P2025'

/** Marks a placeholder for a deleted row. */
export const DELETED_ROW = { isDeleted: true } as const

function getEmptyValue(type: GraphQLOutputType, { app }: Context): unknown {
  if (!isNonNullType(type)) return null
  const inner = getNullableType(type)
  if (isListType(inner)) return []
  // The placeholder of a user is inactive, and every inactive user is a guest.
  if (inner.name === 'State') return app.db.prisma.state.findFirst({ where: { isGuest: true } })
  return inner.name === 'Boolean' ? false : null
}

/**
 * Makes the relations of a placeholder empty. Otherwise asking for them would be an internal error, and a stream
 * that asks for them could never get past an event about a deleted user or group.
 */
export function emptyRelationsOfDeletedRows(schema: GraphQLSchema): void {
  const types = [schema.getType('User'), schema.getType('Group')].filter(isObjectType)
  for (const field of types.flatMap((type) => Object.values(type.getFields()))) {
    const { resolve } = field
    if (!resolve || !field.extensions.pothosPrismaSelect) continue
    field.resolve = (parent: object, args, context: Context, info) =>
      'isDeleted' in parent
        ? Promise.resolve(resolve(parent, args, context, info)).catch((error: unknown) => {
            if (!hasCode(error, PRISMA_NOT_FOUND)) throw error
            return getEmptyValue(field.type, context)
          })
        : resolve(parent, args, context, info)
  }
}
