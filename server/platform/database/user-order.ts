// Reads a page of users who are ordered by a value that is not unique, and that some of them lack.
import { z } from 'zod'
import { DATE_KEY, toPageQuery, type PageWindow } from '../page-window.ts'
import type { Db } from './client.ts'
import type { Prisma } from './generated/client.ts'

export interface UserOrder {
  readonly column: 'username' | 'mainName' | 'joinedAt' | 'lastLoginAt'
  readonly direction: 'asc' | 'desc'
}

/** A key names its order, so that it is not taken for a place in another. A user without a value has only an id. */
export type OrderedUserKey = [order: string, id: number] | [order: string, id: number, value: string]

export interface UserSelector {
  readonly conditions: Prisma.UserWhereInput[]
  readonly search: Prisma.UserSearchWhereInput | undefined
}

const isName = ({ column }: UserOrder) => column === 'username' || column === 'mainName'
const formatOrder = ({ column, direction }: UserOrder) => `${column} ${direction}`

export function orderedUserKeyType(order: UserOrder): z.ZodType<OrderedUserKey> {
  const name = z.literal(formatOrder(order))
  const value = isName(order) ? z.string().regex(/^[^\0\p{Cs}]*$/u) : DATE_KEY
  return z.union([z.tuple([name, z.int32()]), z.tuple([name, z.int32(), value])])
}

/** Reads either the users who have a value or those who have none. Names are read where they have an index. */
async function readKeys(
  { prisma }: Db,
  order: UserOrder,
  { conditions, search }: UserSelector,
  { after, before, ...size }: PageWindow<OrderedUserKey>,
  hasValue: boolean,
): Promise<OrderedUserKey[]> {
  const { column, direction } = order
  const idColumn = isName(order) ? 'userId' : 'id'
  const toParts = (key?: OrderedUserKey) => key && (key.length === 3 ? [key[2], key[1]] : [key[1]])
  const [low, high] = direction === 'asc' ? [after, before] : [before, after]
  const isNullable = column === 'mainName' || column === 'lastLoginAt'
  if (!hasValue && !isNullable) return []
  // The range repeats what the keys say, in a form that lets an index scan begin at the cursor.
  const range = { gte: low?.[2], lte: high?.[2], ...(isNullable && { not: null }) }
  const { where, ...page } = toPageQuery(
    { ...size, after: toParts(after), before: toParts(before) },
    { ...(hasValue && { [column]: direction }), [idColumn]: direction },
    { [column]: hasValue ? range : null },
  )
  const toKey = (id: number, value: string | undefined | null): OrderedUserKey =>
    value == null ? [formatOrder(order), id] : [formatOrder(order), id, value]

  if (column === 'username' || column === 'mainName') {
    const rows = await prisma.userSearch.findMany({
      ...page,
      where: { ...where, ...search, user: conditions.length > 0 ? { AND: conditions } : undefined },
      select: { userId: true, username: true, mainName: true },
    })
    return rows.map((row) => toKey(row.userId, row[column]))
  }
  const rows = await prisma.user.findMany({
    ...page,
    where: { AND: [where, ...conditions], search },
    select: { id: true, joinedAt: true, lastLoginAt: true },
  })
  return rows.map((row) => toKey(row.id, row[column]?.toISOString()))
}

/** In both directions, the users without a value come last. Their ids decide between users with equal values. */
export async function findOrderedUserKeys(
  db: Db,
  order: UserOrder,
  selector: UserSelector,
  window: PageWindow<OrderedUserKey>,
): Promise<OrderedUserKey[]> {
  const { after, before, isBackward } = window
  const parts = [...(after?.length === 2 ? [] : [true]), ...(before?.length === 3 ? [] : [false])]
  const keys: OrderedUserKey[] = []
  for (const hasValue of isBackward ? parts.toReversed() : parts) {
    if (keys.length === window.take) break
    const ifInPart = (key?: OrderedUserKey) => ((key?.length === 3) === hasValue ? key : undefined)
    const part = {
      isBackward,
      after: ifInPart(after),
      before: ifInPart(before),
      take: window.take - keys.length,
    }
    keys.push(...(await readKeys(db, order, selector, part, hasValue)))
  }
  return keys
}
