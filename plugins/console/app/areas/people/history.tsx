import { History as Clock, UserMinus, UserPlus } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { FilterResults } from '../../ui/outcome.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { DateTime } from '../../ui/time.tsx'
import { UserLink } from './person.tsx'
import { texts } from './texts.ts'

export const MembershipChanges = graphql(`
  query PeopleHistory($userId: ID, $groupId: ID, $first: Int, $after: String) {
    membershipChanges(userId: $userId, groupId: $groupId, first: $first, after: $after) {
      nodes {
        id
        createdAt
        joined
        reason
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
          message
        }
      }
      totalCount
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`)

/** Lists the joins and leaves of a user, of a group, or of a user in a group, with the filter results at that time. */
export function MembershipHistory({
  title,
  userId,
  groupId,
}: {
  title: string
  userId?: string
  groupId?: string
}) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  // The server gives its reasons in English. We translate the most common reasons here.
  const translateReason = (reason: string) => {
    const [, verb, actor] = /^(Added|Removed) by (.+)\.$/.exec(reason) ?? []
    return actor ? (verb === 'Added' ? t.addedBy : t.removedBy)(actor) : pluginText(reason)
  }
  const paging = usePaging(15)
  const query = useQuery(MembershipChanges, { userId, groupId, ...paging })
  return (
    <Card title={title} flush>
      <Loaded query={query}>
        {({ membershipChanges: changes }) => (
          <>
            {changes.nodes.length === 0 && <Empty icon={Clock} title={t.noHistory} />}
            <Rows>
              {changes.nodes.map(
                ({ id, joined, user, group, reason, actorName, createdAt, filterResults }) => (
                  <Row
                    key={id}
                    leading={
                      <span className="icon-tile" data-tone={joined ? 'success' : 'danger'}>
                        {joined ? <UserPlus /> : <UserMinus />}
                      </span>
                    }
                    title={
                      <>
                        {!userId && <UserLink user={user} search={`?group=${group.id}`} />}
                        <span>
                          {userId
                            ? (joined ? t.joinedGroup : t.leftGroup)(group.name)
                            : joined
                              ? t.joined
                              : t.left}
                        </span>
                      </>
                    }
                  >
                    <p>{translateReason(reason)}</p>
                    <p>
                      <DateTime at={createdAt} />
                      {actorName && !reason.endsWith(` by ${actorName}.`) && ` · ${actorName}`}
                    </p>
                    {filterResults && filterResults.length > 0 && (
                      <details className="more">
                        <summary>{t.resultsThen}</summary>
                        <FilterResults results={filterResults} />
                      </details>
                    )}
                  </Row>
                ),
              )}
            </Rows>
            <Pagination paging={paging} connection={changes} />
          </>
        )}
      </Loaded>
    </Card>
  )
}
