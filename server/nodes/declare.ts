import type { Awaitable } from '@muster-auth/sdk'
import { ObjectRef, type ObjectParam, type OutputShape } from '@pothos/core'
import { defaultFieldResolver } from 'graphql'
import { ANYONE } from '../platform/graphql/access.ts'
import { sharedType, type Builder, type SchemaTypes } from '../platform/graphql/builder.ts'
import type { Context } from '../platform/graphql/context.ts'

/** How `Query.node` finds the objects of one type. */
export type NodeSource<Row = unknown> =
  | {
      /** The field of `Query` that takes an `id`. Its resolver is called, so its access rules apply. */
      readonly lookUpWith: string
    }
  | {
      /** Together with `canSee`, this must allow exactly the callers who get the object from the lists that have it. */
      find(id: string, context: Context): Awaitable<Row | null | undefined>
      canSee?(row: Row, context: Context): Awaitable<boolean>
      /** For a type whose `id` is unique only within its parent. `find` receives this value. */
      getUniqueId?(row: Row): string
    }

/** The `Node` interface, and the sources of the types that implement it, by their names. */
export const nodeRegistry = sharedType((builder) => {
  const sources = new Map<string, NodeSource>()
  const ref = builder.interfaceRef<object>('Node').implement({
    description: 'An object that `Query.node` can find again, and that a client can keep under its `nodeId`.',
    fields: (t) => ({
      nodeId: t.id({
        description: 'Unique among all objects of all types, such as `User:1`.',
        // The resolver of `id` checks the access, so that `nodeId` reveals no more than `id` does.
        authScopes: ANYONE,
        resolve(row, args, context, info) {
          const { parentType } = info
          const toNodeId = (id: unknown) => `${parentType.name}:${String(id)}`
          const source = sources.get(parentType.name)
          if (source && 'find' in source && source.getUniqueId) return toNodeId(source.getUniqueId(row))
          const resolveId = parentType.getFields().id?.resolve ?? defaultFieldResolver
          const id = resolveId(row, args, context, { ...info, fieldName: 'id' })
          return id instanceof Promise ? id.then(toNodeId) : toNodeId(id)
        },
      }),
    }),
  })
  return { ref, sources }
})

/** Makes a type that has an `id` implement `Node`. */
export function declareNode<Type extends ObjectParam<SchemaTypes> & (string | { name: string })>(
  builder: Builder,
  type: Type,
  source: NodeSource<OutputShape<SchemaTypes, Type>>,
): void {
  const { ref, sources } = nodeRegistry(builder)
  sources.set(typeof type === 'string' ? type : type.name, source)
  builder.configStore.onTypeConfig(type, (_config, objectRef) => {
    if (objectRef instanceof ObjectRef) objectRef.addInterfaces([ref])
  })
}
