import type { DocumentNode } from '@0no-co/graphql.web'
import { graphql } from '../../api/graphql.ts'
import { useSubscription } from '../../api/subscriptions.tsx'
import { Session, useViewer } from '../../shell/session.ts'

const MembershipChanged = graphql(`
  subscription OwnMoves($after: String) {
    membershipChanged(after: $after) {
      cursor
      user {
        id
      }
    }
  }
`)

/**
 * Reloads a query and the viewer's permissions when the viewer joins or leaves a group. This needs its own
 * subscription, because not every membership change sends a notification.
 */
export function useOwnMembershipRefresh(query: DocumentNode): void {
  const { id } = useViewer()
  useSubscription(MembershipChanged, { when: ({ user }) => user.id === id, refresh: [query, Session] })
}
