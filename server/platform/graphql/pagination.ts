import type { ArgBuilder, OutputType } from '@pothos/core'
import { queryFromInfo } from '@pothos/plugin-prisma'
import { once } from 'es-toolkit'
import type { GraphQLResolveInfo } from 'graphql'
import { z } from 'zod'
import { refuse } from '../errors.ts'
import type { Limits } from '../limits/settings.ts'
import type { PageKey, PageWindow } from '../page-window.ts'
import { FOLLOWS_PARENT } from './access.ts'
import type { Builder, SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'

const DEFAULT_PAGE_SIZE = 100

export const defaultPageSize = ({ pageSize }: Limits): number => Math.min(DEFAULT_PAGE_SIZE, pageSize)

export interface Page<Node> {
  readonly edges: { readonly cursor: string; readonly node: Node }[]
  readonly pageInfo: {
    readonly hasNextPage: boolean
    readonly hasPreviousPage: boolean
    readonly startCursor: string | undefined
    readonly endCursor: string | undefined
  }
  totalCount(): Promise<number>
}

export interface PageArgs {
  readonly first?: number | null | undefined
  readonly after?: string | null | undefined
  readonly last?: number | null | undefined
  readonly before?: string | null | undefined
}

export const pageArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  first: arg.int({
    description: `The page size: ${DEFAULT_PAGE_SIZE} by default, at most the server's \`limits.pageSize\`.`,
    // The query limits use this mark to estimate the cost, and to refuse too large a page before anything runs.
    extensions: { isPageSize: true },
  }),
  after: arg.string({ description: 'The `endCursor` of the page before.' }),
  last: arg.int({ description: 'Like `first`, to page backwards.', extensions: { isPageSize: true } }),
  before: arg.string({ description: 'The `startCursor` of the page after.' }),
})

/** Declares the type of a page of `type`. */
export function connectionType<Type extends OutputType<SchemaTypes>>(
  builder: Builder,
  name: string,
  type: Type,
) {
  return builder.connectionObject(
    { ...FOLLOWS_PARENT, type, name: `${name}Connection`, description: `A page of ${name} objects.` },
    { ...FOLLOWS_PARENT, name: `${name}Edge`, description: `One ${name} and its place in the list.` },
  )
}

/** Returns the relations that a query selects on a page's nodes, so that Prisma loads them with the nodes. */
export const includedInPage = (context: Context, info: GraphQLResolveInfo, within: string[] = []): object =>
  queryFromInfo({
    context,
    info,
    paths: [
      ['nodes', ...within],
      ['edges', 'node', ...within],
    ],
  })

export const NUMBER_KEY = z.int32()
export const TEXT_KEY = z.string()

interface PageSource<Node, Key extends PageKey> {
  readonly keyType: z.ZodType<Key>
  /** The unique value by which the list is ordered. */
  key(node: Node): Key
  fetch(window: PageWindow<Key>): Promise<Node[]>
  count(): Promise<number>
}

/** Paginates by key and not by offset, so that inserted and deleted rows never make a page skip or repeat rows. */
export async function paginate<Node, Key extends PageKey>(
  args: PageArgs,
  context: Context,
  source: PageSource<Node, Key>,
): Promise<Page<Node>> {
  const { first, last } = args
  if (first != null && last != null) refuse('invalid_page_size', 'Give either "first" or "last".')
  const size = first ?? last ?? defaultPageSize(context.app.config.limits)
  if (size < 0) refuse('invalid_page_size', `"${first == null ? 'last' : 'first'}" must not be negative.`)
  const after = parseCursor(args, 'after', source.keyType)
  const before = parseCursor(args, 'before', source.keyType)
  const isBackward = first == null && (last != null || before !== undefined)

  const window = { after, before, isBackward, take: size + 1 }
  const nodes = await context.batcher.gather(context.enqueuePageRead(() => source.fetch(window)))
  const hasMore = nodes.length > size
  const edges = nodes.slice(0, size).map((node) => ({
    node,
    cursor: Buffer.from(JSON.stringify(source.key(node))).toString('base64url'),
  }))
  if (isBackward) edges.reverse()
  const hasNextPage = before !== undefined || (hasMore && !isBackward)
  const hasPreviousPage = after !== undefined || (hasMore && isBackward)
  return {
    edges,
    pageInfo: {
      hasNextPage,
      hasPreviousPage,
      startCursor: edges[0]?.cursor,
      endCursor: edges.at(-1)?.cursor,
    },
    totalCount: once(async () =>
      hasNextPage || hasPreviousPage ? context.enqueuePageRead(() => source.count()) : edges.length,
    ),
  }
}

function parseCursor<Key>(
  args: PageArgs,
  name: 'after' | 'before',
  keyType: z.ZodType<Key>,
): Key | undefined {
  const cursor = args[name]
  try {
    return cursor ? keyType.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString())) : undefined
  } catch {
    return refuse('invalid_cursor', `"${name}" is not a cursor of this list.`)
  }
}
