// The cost of a query is estimated before it runs, with a guess at the length of each list that has no pages. Lists
// within lists multiply an error in that guess, so their real lengths are counted too.
import { sumBy } from 'es-toolkit'
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  type FieldNode,
  type GraphQLField,
  type GraphQLResolveInfo,
} from 'graphql'
import type { Context } from '../graphql/context.ts'
import { LimitError } from './errors.ts'
import { listSelectedFields } from './measure.ts'

/** The cost of one answer so far. A subscription has one context, and a new root for each event. */
interface Tally {
  readonly root: unknown
  cost: number
}

export function limitListItems(fields: readonly GraphQLField<unknown, Context>[]): void {
  const tallies = new WeakMap<Context, Tally>()
  const fieldCounts = new WeakMap<FieldNode, number>()
  function countFields(node: FieldNode, { fragments }: GraphQLResolveInfo): number {
    const count =
      fieldCounts.get(node) ?? listSelectedFields(node.selectionSet, (name) => fragments[name]).length
    fieldCounts.set(node, count)
    return count
  }

  for (const field of fields) {
    if (!isListType(getNullableType(field.type)) || !isCompositeType(getNamedType(field.type))) continue
    const resolve = field.resolve ?? defaultFieldResolver
    field.resolve = (parent, args, context, info) => {
      const { limits } = context.app.config
      const known = tallies.get(context)
      const tally = known && known.root === info.rootValue ? known : { root: info.rootValue, cost: 0 }
      if (tally !== known) tallies.set(context, tally)

      // Only the list that passes the limit fails. The later ones are left empty, because errors are slow to make.
      function count(items: unknown): unknown {
        if (!Array.isArray(items)) return items
        if (tally.cost > limits.queryCost) return []
        tally.cost += items.length * sumBy(info.fieldNodes, (node) => countFields(node, info))
        if (tally.cost > limits.queryCost) throw new LimitError(limits, 'queryCost')
        return items
      }
      if (tally.cost > limits.queryCost) return []
      const items = resolve(parent, args, context, info)
      return items instanceof Promise ? items.then(count) : count(items)
    }
  }
}
