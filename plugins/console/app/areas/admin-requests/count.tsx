import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'

/** We poll because there is no subscription for new requests. */
export const POLLING = { refetchInterval: 30_000 }

export const WaitingRequestCount = graphql(`
  query WaitingRequestCount {
    groupRequests(first: 1) {
      totalCount
    }
  }
`)

export function WaitingCount() {
  const count = useQuery(WaitingRequestCount, {}, POLLING).data?.groupRequests.totalCount
  return count ? <span className="menu-count">{count}</span> : null
}
