import { Plus } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { HoldNotices } from '../admin-holds/notices.tsx'
import { StateFields, StateCriteria } from './criteria.tsx'
import { StateDialog } from './form.tsx'
import { texts } from './texts.ts'

const States = graphql(
  `
    query AdminStates($first: Int, $after: String) {
      states(first: $first, after: $after) {
        nodes {
          ...AdminState
          users(first: 1) {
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
  [StateFields],
)

export default function StateList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { can } = useViewer()
  const paging = usePaging()
  const query = useQuery(States, paging, { keepPrevious: true })
  return (
    <>
      <PageHeader
        title={t.title}
        description={t.about}
        actions={
          can('states.manage') && (
            <DialogButton variant="primary" icon={Plus} dialog={(close) => <StateDialog onClose={close} />}>
              {t.newState}
            </DialogButton>
          )
        }
      />
      <HoldNotices concerns={(hold) => hold.state !== null} />
      <Card flush>
        <Loaded query={query}>
          {({ states }) => (
            <>
              <Table
                label={t.title}
                rows={states.nodes}
                rowKey={({ id }) => id}
                empty={<Empty title={t.nothingFound} />}
                columns={[
                  {
                    header: t.name,
                    cell: ({ id, name }) => <Link href={`/admin/states/${id}`}>{name}</Link>,
                  },
                  { header: t.takes, cell: (state) => <StateCriteria state={state} maxNames={3} /> },
                  { header: t.priority, kind: 'number', cell: ({ priority }) => priority },
                  { header: t.permissions, kind: 'number', cell: ({ permissions }) => permissions.length },
                  { header: t.users, kind: 'number', cell: ({ users }) => users.totalCount },
                ]}
              />
              <Pagination paging={paging} connection={states} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
