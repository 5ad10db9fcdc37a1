import { Link, useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card, Facts } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { DateTime } from '../../ui/time.tsx'
import { UserLink } from '../people/person.tsx'
import { HoldFields, StatusBadge, useHoldName, type Hold } from './summary.tsx'
import { texts } from './texts.ts'

const OneHold = graphql(
  `
    query OneHold($id: ID!, $first: Int, $after: String) {
      hold(id: $id) {
        ...HoldSummary
        removals(first: $first, after: $after) {
          nodes {
            user {
              id
              username
            }
            reason
          }
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  `,
  [HoldFields],
)
const Approve = graphql(
  `
    mutation ApproveHold($input: ApproveHoldInput!) {
      approveHold(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Reject = graphql(
  `
    mutation RejectHold($input: RejectHoldInput!) {
      rejectHold(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function HoldPage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const getHoldName = useHoldName()
  const { id = '' } = useParams()
  const paging = usePaging()
  const query = useQuery(OneHold, { id, ...paging }, { keepPrevious: true })

  return (
    <Loaded query={query}>
      {({ hold }) =>
        !hold ? (
          <NotFound />
        ) : (
          <>
            <PageHeader
              title={t.titleOf(getHoldName(hold))}
              description={t.meanings[hold.status]}
              back={{ href: '/admin/holds', title: t.title }}
              actions={<HoldDecisionButtons hold={hold} count={hold.removals.totalCount} />}
            />
            <Card>
              <Facts
                facts={[
                  [t.status, <StatusBadge key="status" status={hold.status} />],
                  [
                    t.from,
                    hold.smartGroup ? (
                      <Link key="group" href={`/admin/smart-groups/${hold.smartGroup.id}`}>
                        {getHoldName(hold)}
                      </Link>
                    ) : (
                      getHoldName(hold)
                    ),
                  ],
                  [t.users, t.share(hold.removals.totalCount + hold.removed, hold.memberCount)],
                  [t.opened, <DateTime key="opened" at={hold.openedAt} />],
                  ...(hold.decidedBy ? [[t.decidedBy, hold.decidedBy] as const] : []),
                  ...(hold.status === 'APPROVED' ? [[t.removed, hold.removed] as const] : []),
                ]}
              />
            </Card>
            <Card flush title={t.whoAndWhy}>
              <Table
                label={t.whoAndWhy}
                rows={hold.removals.nodes}
                rowKey={({ user }) => user.id}
                empty={<Empty title={t.nobodyLeft} />}
                columns={[
                  { header: t.user, cell: ({ user }) => <UserLink user={user} /> },
                  { header: t.reason, cell: ({ reason }) => reason },
                ]}
              />
              <Pagination paging={paging} connection={hold.removals} />
            </Card>
          </>
        )
      }
    </Loaded>
  )
}

function HoldDecisionButtons({ hold: { id, status, smartGroup }, count }: { hold: Hold; count: number }) {
  const t = useTexts(texts)
  const { can, ledGroups } = useViewer()
  const canDecide = smartGroup
    ? can('smart_groups.manage') || ledGroups.some((group) => group.id === smartGroup.id)
    : can('states.manage')
  if (!canDecide || count === 0 || status === 'APPROVED') return null
  return (
    <>
      {status === 'OPEN' && (
        <ActionButton
          action={() => mutate(Reject, { input: { id } })}
          successMessage={t.rejected}
          confirm={{ title: t.rejectTitle(count), message: t.rejectHint, label: t.reject, isSafe: true }}
        >
          {t.reject}
        </ActionButton>
      )}
      <ActionButton
        variant="danger"
        action={() => mutate(Approve, { input: { id } })}
        successMessage={t.approved}
        confirm={{
          title: t.approveTitle(count),
          message: smartGroup ? t.approveHint : t.approveStateHint,
          label: t.approve,
        }}
      >
        {t.approve}
      </ActionButton>
    </>
  )
}
