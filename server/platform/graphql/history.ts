// What the histories have in common: they are paged newest first, and can be narrowed by date.
import type { ArgBuilder } from '@pothos/core'
import { can, type Actor } from '../access/actor.ts'
import { SEE_PRIVATE_DATA } from '../access/permissions.ts'
import { toPageQuery } from '../page-window.ts'
import { optionalRowId, rowId, type Optional } from '../validation.ts'
import type { SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'
import { NUMBER_KEY, pageArgs, paginate, type Page, type PageArgs } from './pagination.ts'

export type PeriodArgs = Optional<{ since: Date; until: Date }>

export const periodArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  since: arg({ type: 'DateTime', description: 'At or after this.' }),
  until: arg({ type: 'DateTime', description: 'Before this.' }),
})

export const historyArgs = (arg: ArgBuilder<SchemaTypes>) => ({ ...pageArgs(arg), ...periodArgs(arg) })

/** Builds the Prisma condition on a date. */
export const whereInPeriod = ({ since, until }: PeriodArgs) => ({
  gte: since ?? undefined,
  lt: until ?? undefined,
})

/** The arguments of a history of all users, whose entries are about no group. */
export const userHistoryArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  ...historyArgs(arg),
  userId: arg.id({ description: 'Only this user.' }),
  groupId: arg.id({ description: 'Only the users who are in this group now.' }),
})

type UserHistoryArgs = PeriodArgs & Optional<{ userId: string; groupId: string }>

export const whereUserHistory = (args: UserHistoryArgs) => ({
  userId: optionalRowId(args.userId),
  user: args.groupId == null ? undefined : { memberships: { some: { groupId: rowId(args.groupId) } } },
  createdAt: whereInPeriod(args),
})

/** Like `whereUserHistory`, for a history that is private data. */
export function wherePrivateHistory(actor: Actor, args: UserHistoryArgs) {
  const ownId = can(actor, 'account.read') ? (actor.userId ?? -1) : -1
  return { ...whereUserHistory(args), AND: can(actor, ...SEE_PRIVATE_DATA) ? [] : [{ userId: ownId }] }
}

interface HistoryTable<Row, Where extends object> {
  findMany(query: ReturnType<typeof toPageQuery<'id', Where>>): Promise<Row[]>
  count(query: { where: Where }): Promise<number>
}

export const paginateHistory = <Row extends { id: number }, Where extends object>(
  args: PageArgs,
  context: Context,
  table: HistoryTable<Row, NoInfer<Where>>,
  where: Where,
): Promise<Page<Row>> =>
  paginate(args, context, {
    keyType: NUMBER_KEY,
    key: ({ id }: Row) => id,
    fetch: (window) => table.findMany(toPageQuery(window, { id: 'desc' }, where)),
    count: () => table.count({ where }),
  })
