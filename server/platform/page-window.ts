// Reads one page of a list that is ordered by a unique key, forwards or backwards, from the database or from memory.
import { z } from 'zod'

/** A date in a key, from `toISOString`. PostgreSQL has no year 0. */
export const DATE_KEY = z.iso.datetime().regex(/^(?!0000)/)

type KeyPart = string | number
export type PageKey = KeyPart | readonly KeyPart[] | Readonly<Record<string, KeyPart>>
type Direction = 'asc' | 'desc'

/** The rows between two keys. A source returns `take` of them, starting with the first or, backwards, with the last. */
export interface PageWindow<Key extends PageKey> {
  readonly after: Key | undefined
  readonly before: Key | undefined
  readonly take: number
  readonly isBackward: boolean
}

const toParts = (key: PageKey): KeyPart[] => (typeof key === 'object' ? Object.values(key) : [key])

const reverse = (direction: Direction): Direction => (direction === 'asc' ? 'desc' : 'asc')

/** Builds the condition for the rows that come after a key, if the columns are sorted in these directions. */
function whereBeyond([first, ...rest]: [string, Direction][], [value, ...values]: KeyPart[]): object {
  if (!first) return {}
  const [column, direction] = first
  const beyond = { [column]: { [direction === 'asc' ? 'gt' : 'lt']: value } }
  return rest.length === 0 ? beyond : { OR: [beyond, { [column]: value, ...whereBeyond(rest, values) }] }
}

/** Builds the arguments of Prisma's `findMany` for a window. `order` lists the columns of the key. */
export function toPageQuery<Column extends string, const Where extends object = {}>(
  { after, before, take, isBackward }: PageWindow<PageKey>,
  order: Record<Column, Direction>,
  where?: Where,
) {
  const forward = Object.entries<Direction>(order)
  const backward = forward.map(([column, direction]): [string, Direction] => [column, reverse(direction)])
  const AND: (Where | {})[] = [
    where ?? {},
    after === undefined ? {} : whereBeyond(forward, toParts(after)),
    before === undefined ? {} : whereBeyond(backward, toParts(before)),
  ]
  const orderBy: Record<string, Direction>[] = (isBackward ? backward : forward).map(
    ([column, direction]) => ({
      [column]: direction,
    }),
  )
  return { where: { AND }, orderBy, take }
}

/** Builds the end of a statement for a window over the text column `id`. Its parameters follow those in `values`. */
export function toPageSql(
  { after, before, take, isBackward }: PageWindow<string>,
  values: readonly unknown[],
) {
  const [lower, upper, limit] = [1, 2, 3].map((offset) => `$${values.length + offset}`)
  return {
    sql: `AND id > ${lower} AND (${upper}::text IS NULL OR id < ${upper}) ORDER BY id ${isBackward ? 'DESC' : ''} LIMIT ${limit}`,
    values: [...values, after ?? '', before, take],
  }
}

function isLess(a: PageKey, b: PageKey): boolean {
  const others = toParts(b)
  for (const [index, part] of toParts(a).entries()) {
    if (part !== others[index]) return part < (others[index] ?? part)
  }
  return false
}

/** Keeps the rows of a window, out of rows that arrive in ascending order and may be too many to keep. */
export class PageCollector<Row> {
  readonly #window: PageWindow<PageKey>
  readonly #rows: Row[] = []

  constructor(window: PageWindow<PageKey>) {
    this.#window = window
  }

  add(row: Row, key: PageKey): void {
    const { after, before, take, isBackward } = this.#window
    if (!isBackward && this.#rows.length >= take) return
    if ((after !== undefined && !isLess(after, key)) || (before !== undefined && !isLess(key, before))) return
    if (this.#rows.push(row) > 2 * take) this.#rows.splice(0, take)
  }

  list(): Row[] {
    return this.#window.isBackward ? this.#rows.toReversed().slice(0, this.#window.take) : this.#rows
  }
}

/** Takes the rows of a window out of a list that is in ascending order. */
export function takeWindow<Row>(
  rows: Iterable<Row>,
  window: PageWindow<PageKey>,
  getKey: (row: Row) => PageKey,
): Row[] {
  const collector = new PageCollector<Row>(window)
  for (const row of rows) collector.add(row, getKey(row))
  return collector.list()
}
