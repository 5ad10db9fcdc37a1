// The API pages the changes of groups, state and service accounts apart. This merges them into one paged list.
import { sumBy } from 'es-toolkit'
import { graphql, type ResultOf } from '../../api/graphql.ts'

export const HistoryChanges = graphql(`
  query PeopleHistory(
    $userId: ID
    $groupId: ID
    $isWhole: Boolean!
    $isAdmin: Boolean!
    $first: Int
    $afterAccount: String
    $afterGroup: String
    $afterState: String
  ) {
    membershipChanges(userId: $userId, groupId: $groupId, first: $first, after: $afterGroup) {
      edges {
        cursor
        node {
          createdAt
          joined
          reason: translatableReason {
            text
          }
          actorName
          user {
            id
            username
          }
          group {
            id
            name
          }
          filterResults {
            filterId
            filterName
            outcome
            message: translatableMessage {
              text
            }
          }
        }
      }
      totalCount
      pageInfo {
        hasNextPage
      }
    }
    user(id: $userId) @include(if: $isWhole) {
      stateChanges(first: $first, after: $afterState) {
        edges {
          cursor
          node {
            createdAt
            oldStateName
            newStateName
            reason: translatableReason {
              text
            }
            actorName @include(if: $isAdmin)
          }
        }
        totalCount
        pageInfo {
          hasNextPage
        }
      }
      serviceAccountChanges(first: $first, after: $afterAccount) {
        edges {
          cursor
          node {
            createdAt
            opened
            service {
              title
            }
            reason: translatableReason {
              text
            }
            actorName
          }
        }
        totalCount
        pageInfo {
          hasNextPage
        }
      }
    }
  }
`)

type Data = ResultOf<typeof HistoryChanges>
type User = NonNullable<Data['user']>
type Connection = Data['membershipChanges'] | User['stateChanges'] | User['serviceAccountChanges']
export type HistoryChange = Connection['edges'][number]['node']

/** The cursor of the merged list has one cursor for each source. */
export function splitCursor(cursor: string | null) {
  const [afterAccount, afterGroup, afterState] = (cursor ?? '').split(',').map((each) => each || null)
  return { afterAccount, afterGroup, afterState }
}

export function mergeHistory({ membershipChanges, user }: Data, first: number, after: string | null) {
  // A state leads to groups, and groups lead to accounts. Changes made at the same time keep that order, newest first.
  const sources = [user?.serviceAccountChanges, membershipChanges, user?.stateChanges]
  const all = sources
    .flatMap((connection, source) => connection?.edges.map((edge) => ({ ...edge, source })) ?? [])
    .toSorted((a, b) => Date.parse(b.node.createdAt) - Date.parse(a.node.createdAt))
  const edges = all.slice(0, first)
  const cursors = Object.values(splitCursor(after)).map(
    (cursor, source) => edges.findLast((edge) => edge.source === source)?.cursor ?? cursor,
  )
  return {
    edges,
    totalCount: sumBy(sources, (connection) => connection?.totalCount ?? 0),
    pageInfo: {
      hasNextPage: all.length > first || sources.some((connection) => connection?.pageInfo.hasNextPage),
      endCursor: cursors.join(','),
    },
  }
}
