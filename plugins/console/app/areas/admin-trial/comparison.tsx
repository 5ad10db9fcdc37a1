import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { DateTime } from '../../ui/time.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { texts } from './texts.ts'

const TrialComparison = graphql(`
  query TrialComparison($search: String, $kind: TrialDifferenceKind, $first: Int, $after: String) {
    trial {
      comparison {
        exportedUserCount
        userCount
        STATE: userCount(kind: STATE)
        GROUP: userCount(kind: GROUP)
        ACCOUNT: userCount(kind: ACCOUNT)
        ROLE: userCount(kind: ROLE)
        NAME: userCount(kind: NAME)
        uncomparedServices
        users(search: $search, kind: $kind, first: $first, after: $after) {
          nodes {
            userId
            username
            isDeleted
            differences {
              kind
              status
              serviceTitle
              exported
              muster
              graceEndsAt
              reason: translatableReason {
                text
              }
            }
          }
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  }
`)

type Comparison = NonNullable<NonNullable<ResultOf<typeof TrialComparison>['trial']>['comparison']>
type User = Comparison['users']['nodes'][number]
type Difference = User['differences'][number]

const KINDS = ['STATE', 'GROUP', 'ACCOUNT', 'ROLE', 'NAME'] as const
const STATUS_TONES = { DONE: 'neutral', DUE: 'info', HELD: 'warning', GRACE: 'warning' } as const

/** A lost group and the roles that go with it have the same reason, and so share a row. */
function listRows(user: User) {
  const byReason = Map.groupBy(
    user.differences,
    ({ reason, graceEndsAt }) => `${user.userId} ${graceEndsAt} ${reason.text}`,
  )
  return Array.from(byReason, ([key, differences]) => ({ key, user, differences }))
}

function DifferenceLine({
  difference: { kind, serviceTitle, exported, muster, status },
}: {
  difference: Difference
}) {
  const t = useTexts(texts).comparison
  const hasSides = kind === 'GROUP' || kind === 'ROLE'
  const change = hasSides
    ? muster === null
      ? `− ${exported}`
      : `+ ${muster}`
    : `${exported ?? '—'} → ${muster ?? '—'}`
  return (
    <div>
      <span className="muted">{[t.subjects[kind], serviceTitle].filter(Boolean).join(', ')}:</span>{' '}
      {kind === 'ACCOUNT' ? t.closed : change} <Badge tone={STATUS_TONES[status]}>{t.statuses[status]}</Badge>
    </div>
  )
}

function Differences({ users }: { users: readonly User[] }) {
  const t = useTexts(texts)
  return (
    <Table
      label={t.comparison.title}
      rows={users.flatMap(listRows)}
      rowKey={({ key }) => key}
      empty={<Empty title={t.comparison.none} />}
      columns={[
        {
          header: t.user,
          cell: ({ user: { userId, username, isDeleted } }) =>
            isDeleted ? username : <Link href={`/admin/users/${userId}`}>{username}</Link>,
        },
        {
          header: t.comparison.difference,
          cell: ({ differences }) => (
            <div className="stack tight">
              {differences.map((difference, index) => (
                <DifferenceLine key={index} difference={difference} />
              ))}
            </div>
          ),
        },
        {
          header: t.comparison.reason,
          cell: ({ differences: [first] }) => (
            <>
              {first?.reason.text}
              {first?.graceEndsAt && (
                <div className="muted small">
                  {t.comparison.graceEnds} <DateTime at={first.graceEndsAt} />
                </div>
              )}
            </>
          ),
        },
      ]}
    />
  )
}

export function ExportComparison() {
  const t = useTexts(texts).comparison
  const [search, setSearch] = useUrlState('search')
  const [chosen, setKind] = useUrlState('kind')
  const kind = KINDS.find((each) => each === chosen) ?? null
  const paging = usePaging()
  const query = useQuery(TrialComparison, { ...paging, search, kind }, { keepPrevious: true })
  return (
    <Loaded query={query}>
      {({ trial }) => {
        const comparison = trial?.comparison
        if (!comparison) return <Notice>{t.noExport}</Notice>
        const { uncomparedServices, userCount, exportedUserCount, users } = comparison
        return (
          <>
            {uncomparedServices.length > 0 && (
              <Notice tone="warning">{t.uncompared(uncomparedServices.join(', '))}</Notice>
            )}
            <div className="row spread">
              <Segments
                label={t.kind}
                value={kind ?? ''}
                onChange={setKind}
                options={[
                  { value: '', label: `${t.all} (${userCount})` },
                  ...KINDS.map((value) => ({ value, label: `${t.kinds[value]} (${comparison[value]})` })),
                ]}
              />
              <SearchField label={t.search} value={search} onChange={setSearch} />
            </div>
            <Card title={t.summary(userCount, exportedUserCount)} description={t.hint} flush>
              <Differences users={users.nodes} />
              <Pagination paging={paging} connection={users} />
            </Card>
          </>
        )
      }}
    </Loaded>
  )
}
