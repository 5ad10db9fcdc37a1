import type { ArgBuilder } from '@pothos/core'
import type { GraphQLResolveInfo } from 'graphql'
import type { Prisma, User } from '../database/generated/client.ts'
import { containsText } from '../database/search.ts'
import type { SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'
import { includedInPage, NUMBER_KEY, pageArgs, paginate, type Page, type PageArgs } from './pagination.ts'

/**
 * Builds the condition that searches users by username or by the name of their main character. Anyone who may list
 * users may see both.
 */
export const usersNamed = (search: string | null | undefined): Prisma.UserWhereInput =>
  search
    ? { OR: [{ username: containsText(search) }, { mainCharacter: { name: containsText(search) } }] }
    : {}

/** The arguments of a list of users that can be searched with `usersNamed`. */
export const userPageArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  ...pageArgs(arg),
  search: arg.string({ description: "Part of a username or a main's name." }),
})

/** Loads a page of the users who meet every condition, oldest first. */
export function paginateUsers(
  conditions: Prisma.UserWhereInput[],
  args: PageArgs,
  context: Context,
  info: GraphQLResolveInfo,
  /** The path to the user within a node, if the node is more than a user. */
  within: string[] = [],
): Promise<Page<User>> {
  const { user } = context.app.db.prisma
  return paginate(args, context, {
    keyType: NUMBER_KEY,
    key: ({ id }: User) => id,
    fetch: (after, take) =>
      user.findMany({
        ...includedInPage(context, info, within),
        where: { AND: conditions, id: { gt: after } },
        orderBy: { id: 'asc' },
        take,
      }),
    count: () => user.count({ where: { AND: conditions } }),
  })
}
