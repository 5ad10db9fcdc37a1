import type { ArgBuilder } from '@pothos/core'
import { compact } from 'es-toolkit'
import type { GraphQLResolveInfo } from 'graphql'
import type { Db } from '../database/client.ts'
import type { Prisma, User } from '../database/generated/client.ts'
import { buildUserSearch, type UserSearchArgs } from '../database/search.ts'
import { toPageQuery } from '../page-window.ts'
import type { SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'
import { includedInPage, NUMBER_KEY, pageArgs, paginate, type Page, type PageArgs } from './pagination.ts'
import { usersById } from './user-loader.ts'

/** The arguments of a list of users that can be searched. */
export const userPageArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  ...pageArgs(arg),
  search: arg.string({ description: "Part of a username or a main's name." }),
})

/** Loads a page of the users who meet every condition and match the search, oldest first. */
export async function paginateUsers(
  conditions: Prisma.UserWhereInput[],
  args: PageArgs & UserSearchArgs,
  context: Context,
  info: GraphQLResolveInfo,
  /** The path to the user within a node, if the node is more than a user. */
  within: string[] = [],
): Promise<Page<User>> {
  const { db } = context.app
  const search = await context.batcher.gather(context.enqueuePageRead(() => buildUserSearch(db, args)))
  const where = { AND: conditions, search }
  return paginate(args, context, {
    keyType: NUMBER_KEY,
    key: ({ id }: User) => id,
    fetch: (window) =>
      findUsers(db, toPageQuery(window, { id: 'asc' }, where), includedInPage(context, info, within)),
    // If many users match, joining them would take several times as long as finding them.
    count: () =>
      search && conditions.length === 0
        ? db.prisma.userSearch.count({ where: search })
        : db.prisma.user.count({ where }),
  })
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
