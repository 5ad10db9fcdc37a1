import { Hand } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { HoldFields, StatusBadge, useHoldTexts } from './summary.tsx'
import { texts } from './texts.ts'

const Holds = graphql(
  `
    query HoldList($status: HoldStatus, $first: Int, $after: String) {
      holds(status: $status, first: $first, after: $after) {
        nodes {
          ...HoldSummary
          entries(first: 0) {
            totalCount
          }
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [HoldFields],
)

export default function HoldList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const getTexts = useHoldTexts()
  const [show, setShow] = useUrlState('show')
  const paging = usePaging()
  const query = useQuery(Holds, { ...paging, status: show ? null : 'OPEN' }, { keepPrevious: true })

  return (
    <>
      <PageHeader title={t.title} description={t.intro} />
      <div>
        <Segments
          label={t.status}
          value={show}
          onChange={setShow}
          options={[
            { value: '', label: t.waiting },
            { value: 'all', label: t.all },
          ]}
        />
      </div>
      <Card flush>
        <Loaded query={query}>
          {({ holds }) => (
            <>
              <Table
                label={t.title}
                rows={holds.nodes}
                rowKey={({ id }) => id}
                empty={<Empty icon={Hand} title={show ? t.noneEver : t.noneWaiting} />}
                columns={[
                  {
                    header: t.change,
                    cell: (hold) => <Link href={`/admin/holds/${hold.id}`}>{getTexts(hold).title}</Link>,
                  },
                  { header: t.status, cell: ({ status }) => <StatusBadge status={status} /> },
                  {
                    header: t.people,
                    cell: ({ waitingCount, entries }) => t.share(waitingCount, entries.totalCount),
                  },
                  { header: t.opened, cell: ({ openedAt }) => <RelativeTime at={openedAt} /> },
                  ...(show
                    ? [{ header: t.decidedBy, cell: (hold: (typeof holds.nodes)[number]) => hold.decidedBy }]
                    : []),
                ]}
              />
              <Pagination paging={paging} connection={holds} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
