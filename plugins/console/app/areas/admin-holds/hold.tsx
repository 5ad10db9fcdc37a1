import { Link, useParams } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { useViewer, type Viewer } from '../../shell/session.ts'
import { Card, Facts } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { DateTime } from '../../ui/time.tsx'
import { UserLink } from '../people/person.tsx'
import { SelectionBar, SelectionCheckbox, useSelection } from '../people/selection.tsx'
import { DecisionButtons } from './decision-buttons.tsx'
import { EntryFields, isDecidable, type Entry } from './entries.ts'
import { HoldFields, StatusBadge, useHoldTexts } from './summary.tsx'
import { texts } from './texts.ts'

const OneHold = graphql(
  `
    query OneHold($id: ID!, $first: Int, $after: String) {
      hold(id: $id) {
        ...HoldSummary
        smartGroup {
          id
        }
        rejected: entries(status: REJECTED, first: 0) {
          totalCount
        }
        entries(first: $first, after: $after) {
          nodes {
            ...HeldPerson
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
  [HoldFields, EntryFields],
)

type Hold = NonNullable<ResultOf<typeof OneHold>['hold']>

function canDecide({ can, isSuperuser, ledGroups }: Viewer, hold: Hold): boolean {
  if (hold.kind === 'GRANT') return can('permissions.grant')
  if (hold.state) return can('states.manage')
  if (hold.serviceId) return can('services.manage')
  if (!hold.group) return hold.isBulk ? can('users.manage') : isSuperuser
  const isLeader = ledGroups.some(({ id }) => id === hold.group?.id)
  if (hold.isBulk) return isLeader || can('groups.manage') || can('groups.manage_members')
  return isLeader || can(hold.smartGroup ? 'smart_groups.manage' : 'groups.manage')
}

function getTargetPath({ kind, group, smartGroup, state, serviceId }: Hold): string | null {
  if (group && kind === 'GRANT') return `/admin/groups/${group.id}/settings`
  if (group) return `/admin/${smartGroup ? 'smart-groups' : 'groups'}/${group.id}`
  if (state) return `/admin/states/${state.id}`
  return serviceId && `/admin/services/${serviceId}`
}

export default function HoldPage() {
  const { id = '' } = useParams()
  const query = useQuery(OneHold, { id, ...usePaging() }, { keepPrevious: true })
  return (
    <Loaded query={query}>
      {({ hold }) => (hold ? <HoldDetails key={hold.id} hold={hold} /> : <NotFound />)}
    </Loaded>
  )
}

function HoldDetails({ hold }: { hold: Hold }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { title, name, meaning } = useHoldTexts()(hold)
  const paging = usePaging()
  const selection = useSelection<Entry>(({ user }) => user.id)
  const { kind, status, entries } = hold
  const hasChoice =
    status === 'OPEN' || (kind !== 'GRANT' && status !== 'LAPSED' && hold.rejected.totalCount > 0)
  const isDeciding = canDecide(useViewer(), hold) && hasChoice
  const selectable = isDeciding && kind !== 'GRANT' ? entries.nodes.filter(isDecidable) : []
  const path = getTargetPath(hold)

  return (
    <>
      <PageHeader
        title={title}
        description={status === 'OPEN' ? meaning : t.meanings[status]}
        back={{ href: '/admin/holds', title: t.title }}
        actions={
          isDeciding && (
            <DecisionButtons
              hold={hold}
              selected={selection.items}
              onDecided={() => selection.set(selection.items, false)}
            />
          )
        }
      />
      <Card>
        <Facts
          facts={[
            [t.status, <StatusBadge key="status" status={status} />],
            [
              t.about,
              path ? (
                <Link key="target" href={path}>
                  {name}
                </Link>
              ) : (
                name
              ),
            ],
            [t.people, t.share(hold.waitingCount, entries.totalCount)],
            [t.opened, <DateTime key="opened" at={hold.openedAt} />],
            ...(hold.decidedBy ? [[t.decidedBy, hold.decidedBy] as const] : []),
          ]}
        />
      </Card>
      <Card flush title={t.whoAndWhy}>
        <SelectionBar selection={selection} rows={selectable} />
        <Table
          label={t.whoAndWhy}
          rows={entries.nodes}
          rowKey={({ user }) => user.id}
          empty={<Empty title={t.nobodyLeft} />}
          columns={[
            {
              header: t.user,
              cell: (entry) => (
                <div className="person">
                  {selectable.includes(entry) && (
                    <SelectionCheckbox
                      selection={selection}
                      item={entry}
                      name={entry.user.username || `#${entry.user.id}`}
                    />
                  )}
                  <UserLink user={entry.user} />
                </div>
              ),
            },
            { header: t.reason, cell: ({ reason }) => reason.text },
            {
              header: t.status,
              cell: (entry) => (
                <>
                  <StatusBadge status={entry.status} /> <span className="note">{entry.decidedBy}</span>
                </>
              ),
            },
          ]}
        />
        <Pagination paging={paging} connection={entries} />
      </Card>
    </>
  )
}
