import { print } from '@0no-co/graphql.web'
import {
  keepPreviousData,
  QueryCache,
  QueryClient,
  useQuery as useCachedQuery,
  type QueryFilters,
  type UseQueryResult,
} from '@tanstack/react-query'
import type { Operation } from './graphql.ts'
import { hasCode, request } from './request.ts'

export type Query<Data> = UseQueryResult<Data>

/** Returns the prefix of the cache keys of all results of an operation. */
export const getQueryKey = (operation: Parameters<typeof print>[0]): string[] => [print(operation)]

export function createQueryClient(): QueryClient {
  const client: QueryClient = new QueryClient({
    queryCache: new QueryCache({
      // The session has ended. Reloading the session query redirects to the login page.
      onError(error, query) {
        if (!hasCode(error, 'unauthenticated') || query.meta?.isSession) return
        void client.invalidateQueries({ predicate: ({ meta }) => meta?.isSession === true })
      },
    }),
    defaultOptions: {
      queries: {
        // A browser may report that it is offline although it can reach a server on the same machine or network.
        networkMode: 'always',
        refetchOnReconnect: true,
        retry: (failures, error) => failures < 1 && hasCode(error, 'unreachable'),
      },
    },
  })
  return client
}

/** Reloads the queries on the screen, so that they show every change made before this call. */
export async function reloadQueries(client: QueryClient, filters: QueryFilters = {}): Promise<void> {
  // Invalidation does not restart a first load that is in progress, and its response may be older than the change.
  // Such queries are therefore invalidated a second time.
  const pending = client
    .getQueryCache()
    .findAll({ ...filters, predicate: ({ state }) => state.status === 'pending' })
  await client.invalidateQueries(filters)
  await client.invalidateQueries({ predicate: (query) => pending.includes(query) })
}

interface QueryOptions {
  readonly enabled?: boolean
  /** Reloads the query at this interval, in milliseconds. */
  readonly refetchInterval?: number | false
  /** Shows the previous result while the result for new variables loads. Use it for lists with search or paging. */
  readonly keepPrevious?: boolean
}

/** Loads a query, and reloads it after every action and when the tab gets the focus again. Render it with `Loaded`. */
export function useQuery<Data, Variables>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
  { keepPrevious, ...options }: QueryOptions = {},
): Query<Data> {
  return useCachedQuery({
    queryKey: [...getQueryKey(operation), variables],
    queryFn: ({ signal }) => request(operation, variables, signal),
    ...(keepPrevious && { placeholderData: keepPreviousData }),
    ...options,
  })
}
