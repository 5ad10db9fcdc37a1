import { graphql } from '../../api/graphql.ts'
import type { getQueryKey } from '../../api/query.ts'
import { useSubscription } from '../../api/subscriptions.tsx'

const MembershipChanged = graphql(`
  subscription PeopleMoves($after: String) {
    membershipChanged(after: $after) {
      cursor
    }
  }
`)

export type Queries = readonly Parameters<typeof getQueryKey>[0][]

/** Reloads the queries whenever somebody joins or leaves a group that the viewer oversees. */
export const useMembershipRefresh = (refresh: Queries): void =>
  useSubscription(MembershipChanged, { refresh })
