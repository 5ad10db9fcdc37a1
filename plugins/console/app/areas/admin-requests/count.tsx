import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useViewer } from '../../shell/session.ts'
import { canDecideAltRemovals, canDecideGroupRequests } from './access.ts'

/** We poll because there is no subscription for new requests. */
export const POLLING = { refetchInterval: 30_000 }

export const WaitingRequestCount = graphql(`
  query WaitingRequestCount($groups: Boolean!, $alts: Boolean!) {
    groupRequests(first: 1) @include(if: $groups) {
      totalCount
    }
    altRemovalRequests(first: 1) @include(if: $alts) {
      totalCount
    }
    altRemovalNeedsApproval
  }
`)

/** Counts the waiting requests that the viewer may decide. `hasAlts` says whether alt removals concern them at all. */
export function useWaitingCounts() {
  const viewer = useViewer()
  const variables = { groups: canDecideGroupRequests(viewer), alts: canDecideAltRemovals(viewer) }
  const { data } = useQuery(WaitingRequestCount, variables, POLLING)
  const alts = data?.altRemovalRequests?.totalCount ?? 0
  return {
    groups: data?.groupRequests?.totalCount ?? 0,
    alts,
    hasAlts: variables.alts && (alts > 0 || data?.altRemovalNeedsApproval === true),
  }
}

export function WaitingCount() {
  const { groups, alts } = useWaitingCounts()
  return groups + alts > 0 ? <span className="menu-count">{groups + alts}</span> : null
}
