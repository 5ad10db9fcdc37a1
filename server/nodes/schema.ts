import { brandWithType } from '@pothos/core'
import { GraphQLError, type GraphQLResolveInfo } from 'graphql'
import { LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import type { Context } from '../platform/graphql/context.ts'
import { nodeRegistry, type NodeSource } from './declare.ts'

async function findNode(
  source: NodeSource,
  id: string,
  context: Context,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  if ('find' in source) {
    const row = await source.find(id, context)
    return row && (await (source.canSee?.(row, context) ?? true)) ? row : null
  }
  const field = info.parentType.getFields()[source.lookUpWith]
  if (!field?.resolve) throw new Error(`There is no Query.${source.lookUpWith} to look up nodes with.`)
  try {
    // With the lookup's own type, Prisma loads the relations that the fragments on that type select.
    return await field.resolve(info.rootValue, { id }, context, { ...info, returnType: field.type })
  } catch (error) {
    if (error instanceof GraphQLError && error.extensions.code === 'forbidden') return null
    throw error
  }
}

export function nodeSchema(builder: Builder): void {
  const { ref, sources } = nodeRegistry(builder)
  builder.queryField('node', (t) =>
    t.field({
      type: ref,
      nullable: true,
      description:
        'The object with a `nodeId`. Null both if there is none and if the caller may not look it up.',
      authScopes: LOGGED_IN,
      args: { nodeId: t.arg.id({ required: true }) },
      async resolve(_root, { nodeId }, context, info) {
        const [, typeName = '', id = ''] = /^(\w+):(.+)$/.exec(nodeId) ?? []
        const source = sources.get(typeName)
        const node = source && (await findNode(source, id, context, info))
        if (typeof node !== 'object' || node === null) return null
        // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- only names of types have a source
        brandWithType(node, typeName as never)
        return node
      },
    }),
  )
}
