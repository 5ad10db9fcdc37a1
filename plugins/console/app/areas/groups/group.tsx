import { History, LogIn, LogOut } from 'lucide-react'
import { useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { useOwnMembershipRefresh } from './membership-refresh.ts'
import { Standing, StandingBadges, StandingFields } from './standing.tsx'
import { texts } from './texts.ts'

const OneGroup = graphql(
  `
    query GroupOnOffer($id: ID!, $userId: ID!, $first: Int, $after: String) {
      group(id: $id) {
        ...OwnStanding
      }
      membershipChanges(groupId: $id, userId: $userId, first: $first, after: $after) {
        nodes {
          id
          joined
          reason: translatableReason {
            text
          }
          createdAt
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [StandingFields],
)

/** The URL of this page is also how users reach a hidden group. */
export default function GroupPage() {
  const t = useTexts(texts)
  const { id = '' } = useParams()
  const paging = usePaging(10)
  const query = useQuery(OneGroup, { id, userId: useViewer().id, ...paging }, { keepPrevious: true })
  useOwnMembershipRefresh(OneGroup)

  return (
    <Loaded query={query}>
      {({ group, membershipChanges: history }) =>
        group ? (
          <>
            <PageHeader
              title={group.name}
              description={group.description && <span className="lines">{group.description}</span>}
              back={{ href: '/groups', title: t.title }}
            />
            <div className="columns">
              <Card title={t.standing} actions={<StandingBadges group={group} />}>
                <Standing group={group} />
              </Card>
              <Card flush title={t.history}>
                {history.nodes.length === 0 && <Empty icon={History} title={t.noHistory} />}
                <Rows>
                  {history.nodes.map((change) => (
                    <Row
                      key={change.id}
                      leading={
                        <span className="icon-tile" data-tone={change.joined ? 'success' : 'neutral'}>
                          {change.joined ? <LogIn /> : <LogOut />}
                        </span>
                      }
                      title={change.joined ? t.movedIn : t.movedOut}
                    >
                      <p>{change.reason.text}</p>
                      <RelativeTime at={change.createdAt} />
                    </Row>
                  ))}
                </Rows>
                <Pagination paging={paging} connection={history} />
              </Card>
            </div>
          </>
        ) : (
          <NotFound />
        )
      }
    </Loaded>
  )
}
