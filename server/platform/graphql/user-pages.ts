import type { ArgBuilder } from '@pothos/core'
import { compact } from 'es-toolkit'
import type { GraphQLResolveInfo } from 'graphql'
import { orderByKeys } from '../database/batches.ts'
import type { Db } from '../database/client.ts'
import type { Prisma, User } from '../database/generated/client.ts'
import { buildUserSearch, type UserSearchArgs } from '../database/search.ts'
import {
  findOrderedUserKeys,
  orderedUserKeyType,
  type OrderedUserKey,
  type UserOrder,
} from '../database/user-order.ts'
import { toPageQuery } from '../page-window.ts'
import type { SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'
import { includedInPage, NUMBER_KEY, pageArgs, paginate, type Page, type PageArgs } from './pagination.ts'
import { usersById } from './user-loader.ts'

/** The arguments of a list of users that can be searched. */
export const userPageArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  ...pageArgs(arg),
  search: arg.string({ description: "Part of a username, or of a main's name or corporation." }),
})

/** Loads a page of the users who meet every condition and match the search. By default the oldest comes first. */
export async function paginateUsers(
  conditions: Prisma.UserWhereInput[],
  args: PageArgs & UserSearchArgs & { readonly orderBy?: UserOrder | null | undefined },
  context: Context,
  info: GraphQLResolveInfo,
  /** The path to the user within a node, if the node is more than a user. */
  within: string[] = [],
): Promise<Page<User>> {
  const { db } = context.app
  const search = await context.batcher.gather(context.enqueuePageRead(() => buildUserSearch(db, args)))
  const where = { AND: conditions, search }
  const included = includedInPage(context, info, within)
  // If many users match, joining them would take several times as long as finding them.
  const count = () =>
    search && conditions.length === 0
      ? db.prisma.userSearch.count({ where: search })
      : db.prisma.user.count({ where })

  const { orderBy } = args
  if (!orderBy) {
    return paginate(args, context, {
      keyType: NUMBER_KEY,
      key: ({ id }: User) => id,
      fetch: (window) => findUsers(db, toPageQuery(window, { id: 'asc' }, where), included),
      count,
    })
  }

  const page = await paginate(args, context, {
    keyType: orderedUserKeyType(orderBy),
    key: (key: OrderedUserKey) => key,
    fetch: (window) => findOrderedUserKeys(db, orderBy, { conditions, search }, window),
    count,
  })
  const ids = page.edges.map(({ node: [, id] }) => id)
  const found = await context.batcher.gather(
    context.enqueuePageRead(() => findUsers(db, { where: { id: { in: ids } } }, included)),
  )
  const users = orderByKeys(ids, found, ({ id }) => id)
  const edges = page.edges.flatMap(({ cursor }, position) => {
    const node = users[position]
    return node ? { cursor, node } : []
  })
  return { ...page, edges }
}

/** Prisma is slow to build a thousand users, so it only finds them, unless the query also wants their relations. */
async function findUsers(
  db: Db,
  query: Pick<Prisma.UserFindManyArgs, 'where' | 'orderBy' | 'take'>,
  included: object,
): Promise<User[]> {
  if (Object.keys(included).length > 0) return db.prisma.user.findMany({ ...included, ...query })
  const ids = (await db.prisma.user.findMany({ ...query, select: { id: true } })).map(({ id }) => id)
  return compact(await usersById(ids, db))
}
