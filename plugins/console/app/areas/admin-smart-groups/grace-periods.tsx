import { Hourglass } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { DateTime, RelativeTime } from '../../ui/time.tsx'
import { UserLink } from '../people/person.tsx'
import type { TabProps } from './access.ts'
import { texts } from './texts.ts'

const GroupGracePeriods = graphql(`
  query SmartGroupGraces($id: ID!, $first: Int, $after: String) {
    smartGroup(id: $id) {
      gracePeriods(first: $first, after: $after) {
        nodes {
          user {
            id
            username
          }
          filter {
            id
            name
          }
          expiresAt
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`)

export function GracePeriods({ id }: TabProps) {
  const t = useTexts(texts)
  const paging = usePaging()
  const query = useQuery(GroupGracePeriods, { id, ...paging }, { keepPrevious: true })
  return (
    <Card flush title={t.graces} description={t.gracesHint}>
      <Loaded query={query}>
        {({ smartGroup }) =>
          smartGroup && (
            <>
              <Table
                label={t.graces}
                rows={smartGroup.gracePeriods.nodes}
                rowKey={({ user, filter }) => `${user.id} ${filter.id}`}
                empty={<Empty icon={Hourglass} title={t.noGraces} />}
                columns={[
                  { header: t.user, cell: ({ user }) => <UserLink user={user} /> },
                  { header: t.fails, cell: ({ filter }) => filter.name },
                  {
                    header: t.ends,
                    cell: ({ expiresAt }) => (
                      <>
                        <RelativeTime at={expiresAt} />
                        <p className="muted small">
                          <DateTime at={expiresAt} />
                        </p>
                      </>
                    ),
                  },
                ]}
              />
              <Pagination paging={paging} connection={smartGroup.gracePeriods} />
            </>
          )
        }
      </Loaded>
    </Card>
  )
}
