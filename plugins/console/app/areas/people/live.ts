import { graphql } from '../../api/graphql.ts'
import { useSubscription } from '../../api/live.tsx'
import type { keyOf } from '../../api/query.ts'

const Moves = graphql(`
  subscription PeopleMoves($after: String) {
    membershipChanged(after: $after) {
      cursor
    }
  }
`)

export type Queries = readonly Parameters<typeof keyOf>[0][]

/** Reloads the queries whenever somebody joins or leaves a group that the viewer oversees. */
export const useMoves = (refresh: Queries): void => useSubscription(Moves, { refresh })
