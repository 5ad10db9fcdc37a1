import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { DateTime } from '../../ui/time.tsx'
import { texts as requestTexts } from '../admin-requests/texts.ts'
import type { Group } from './summary.tsx'
import { texts } from './texts.ts'

export const Decisions = graphql(`
  query AdminGroupDecisions($id: ID, $first: Int, $after: String) {
    group(id: $id) {
      decisions(first: $first, after: $after) {
        nodes {
          id
          kind
          username
          isApproved
          reason
          decidedBy
          decidedAt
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

export function DecisionsTab({ group: { id } }: { group: Group }) {
  const t = useTexts(texts)
  const requestT = useTexts(requestTexts)
  const paging = usePaging()
  const query = useQuery(Decisions, { id, ...paging }, { keepPrevious: true })
  return (
    <Card flush>
      <Loaded query={query}>
        {({ group }) =>
          group && (
            <>
              <Table
                label={t.decisions}
                rows={group.decisions.nodes}
                rowKey={(decision) => decision.id}
                empty={<Empty title={t.noDecisions} />}
                columns={[
                  { header: t.user, cell: ({ username }) => username },
                  { header: requestT.kind, cell: ({ kind }) => requestT.kinds[kind] },
                  {
                    header: requestT.decision,
                    cell: ({ kind, isApproved, reason }) =>
                      kind !== 'REMOVAL' && (
                        <>
                          <Badge tone={isApproved ? 'success' : 'danger'}>
                            {isApproved ? t.approved : t.rejected}
                          </Badge>
                          <p className="note">{reason}</p>
                        </>
                      ),
                  },
                  { header: t.by, cell: ({ decidedBy }) => decidedBy },
                  { header: t.when, cell: ({ decidedAt }) => <DateTime at={decidedAt} /> },
                ]}
              />
              <Pagination paging={paging} connection={group.decisions} />
            </>
          )
        }
      </Loaded>
    </Card>
  )
}
