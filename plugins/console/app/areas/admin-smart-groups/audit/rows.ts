import { useInfiniteQuery } from '@tanstack/react-query'
import { useEffect, useMemo } from 'react'
import { graphql, type ResultOf, type VariablesOf } from '../../../api/graphql.ts'
import { getQueryKey } from '../../../api/query.ts'
import { hasCode, request } from '../../../api/request.ts'

/** The largest page size that the server allows, unless the operator has lowered the limit. */
const MAX_PAGE_SIZE = 1000

const AuditPage = graphql(`
  query AuditPage(
    $id: ID!
    $of: AuditAudience!
    $search: String
    $outcomes: [Outcome!]
    $first: Int
    $after: String
    $isFirst: Boolean!
  ) {
    smartGroup(id: $id) {
      filters @include(if: $isFirst) {
        id
        name
      }
      audit(of: $of, search: $search, outcomes: $outcomes, first: $first, after: $after) {
        totalCount @include(if: $isFirst)
        pageInfo {
          hasNextPage
          endCursor
        }
        nodes {
          user {
            id
            username
          }
          isMember
          outcome
          barrier: translatableBarrier {
            text
          }
          filters {
            filter {
              id
            }
            outcome
            message: translatableMessage {
              text
            }
          }
        }
      }
    }
  }
`)

type Group = NonNullable<ResultOf<typeof AuditPage>['smartGroup']>
export type AuditRow = Group['audit']['nodes'][number]
export type AuditColumn = NonNullable<Group['filters']>[number]
type AuditVariables = Pick<VariablesOf<typeof AuditPage>, 'id' | 'of' | 'search' | 'outcomes'>

/** Finds the result by filter id and not by position, because the group's filters can change between two pages. */
export const findResult = (row: AuditRow, { id }: AuditColumn) =>
  row.filters.find(({ filter }) => filter.id === id)

/** Loads all rows of an audit. A short first page appears quickly, and the other pages load in the background. */
export function useAuditRows(variables: AuditVariables) {
  const query = useInfiniteQuery({
    queryKey: [...getQueryKey(AuditPage), variables],
    initialPageParam: '',
    async queryFn({ pageParam: after, signal }) {
      const loadPage = (first?: number) =>
        request(AuditPage, { ...variables, after, first, isFirst: !after }, signal)
      const { smartGroup } = await loadPage(after ? MAX_PAGE_SIZE : undefined).catch((error: unknown) =>
        hasCode(error, 'invalid_page_size') ? loadPage() : Promise.reject(error),
      )
      return smartGroup
    },
    getNextPageParam: (last) => (last?.audit.pageInfo.hasNextPage ? last.audit.pageInfo.endCursor : null),
    // An automatic reload would evaluate every user again, and would move rows while someone is reading them.
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
    structuralSharing: false,
    gcTime: 0,
  })
  const { data, hasNextPage, isFetching, isError, fetchNextPage } = query
  useEffect(() => {
    if (data && hasNextPage && !isFetching && !isError) void fetchNextPage({ cancelRefetch: false })
  }, [data, hasNextPage, isFetching, isError, fetchNextPage])

  const rows = useMemo(() => data?.pages.flatMap((page) => page?.audit.nodes ?? []) ?? [], [data])
  const first = data?.pages[0]
  return {
    query,
    rows,
    columns: first?.filters ?? [],
    total: hasNextPage ? Math.max(rows.length, first?.audit.totalCount ?? 0) : rows.length,
    isComplete: data !== undefined && !hasNextPage && !isError,
  }
}
