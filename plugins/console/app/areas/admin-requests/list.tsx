import { Link, Redirect } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NamePicker } from '../../ui/name-picker.tsx'
import { FilterResults } from '../../ui/outcome.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { useMembershipRefresh } from '../people/membership-refresh.ts'
import { OVERSEEN_GROUPS } from '../people/name-sources.ts'
import { Person, PersonFields } from '../people/person.tsx'
import { canDecideGroupRequests } from './access.ts'
import { WaitingRequestCount, POLLING } from './count.tsx'
import { RequestDecisionButtons } from './decision-buttons.tsx'
import { RequestTabs } from './tabs.tsx'
import { texts } from './texts.ts'

const Requests = graphql(
  `
    query WaitingRequests($groupId: ID, $kind: GroupRequestKind, $first: Int, $after: String) {
      groupRequests(groupId: $groupId, kind: $kind, first: $first, after: $after) {
        nodes {
          id
          kind
          createdAt
          user {
            ...Person
          }
          group {
            id
            name
          }
          standing {
            obstacles {
              code
              message
            }
            requirements {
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
          endCursor
        }
      }
    }
  `,
  [PersonFields],
)

const KINDS = ['JOIN', 'LEAVE'] as const

function RequirementResults({
  standing,
}: Pick<ResultOf<typeof Requests>['groupRequests']['nodes'][number], 'standing'>) {
  const problemText = useProblemText()
  const problems = standing.obstacles.filter(({ code }) => !code.startsWith('filter_'))
  return (
    <>
      {problems.map((problem) => (
        <p key={problem.code} className="toned" data-tone="danger">
          {problemText(problem)}
        </p>
      ))}
      {standing.requirements && standing.requirements.length > 0 && (
        <FilterResults results={standing.requirements} />
      )}
    </>
  )
}

export default function RequestsPage() {
  return canDecideGroupRequests(useViewer()) ? (
    <GroupRequestList />
  ) : (
    <Redirect to="/admin/requests/alts" replace />
  )
}

function GroupRequestList() {
  const t = useTexts(texts)
  const paging = usePaging()
  const [groupId, setGroupId] = useUrlState('group')
  const [shown, setShown] = useUrlState('kind')
  const variables = { ...paging, groupId: groupId || null, kind: KINDS.find((each) => each === shown) }
  const query = useQuery(Requests, variables, { keepPrevious: true, ...POLLING })
  useMembershipRefresh([Requests, WaitingRequestCount])

  return (
    <>
      <PageHeader title={t.title} description={t.about} />
      <RequestTabs />
      <div className="row spread toolbar">
        <NamePicker
          name="group"
          label={t.group}
          source={OVERSEEN_GROUPS}
          value={groupId}
          onChange={(id) => setGroupId(id ?? '')}
        />
        <Segments
          label={t.kind}
          value={shown}
          onChange={setShown}
          options={[{ value: '', label: t.all }, ...KINDS.map((value) => ({ value, label: t.kinds[value] }))]}
        />
      </div>
      <Card flush>
        <Loaded query={query}>
          {({ groupRequests }) => (
            <>
              <Table
                label={t.title}
                rows={groupRequests.nodes}
                rowKey={({ id }) => id}
                empty={<Empty title={t.none}>{t.noneHint}</Empty>}
                columns={[
                  {
                    header: t.user,
                    cell: ({ user, group }) => (
                      <Person user={user} href={`/admin/users/${user.id}?group=${group.id}`} />
                    ),
                  },
                  {
                    header: t.group,
                    cell: ({ group, kind, createdAt }) => (
                      <>
                        <Link href={`/admin/groups/${group.id}`}>{group.name}</Link>{' '}
                        <Badge tone={kind === 'JOIN' ? 'accent' : 'warning'}>{t.kinds[kind]}</Badge>
                        <p className="note">
                          <RelativeTime at={createdAt} />
                        </p>
                      </>
                    ),
                  },
                  { header: t.state, cell: ({ user }) => user.state.name },
                  {
                    header: t.requirements,
                    cell: ({ kind, standing }) =>
                      kind === 'JOIN' && <RequirementResults standing={standing} />,
                  },
                  {
                    header: t.decision,
                    kind: 'actions',
                    cell: ({ id, user }) => <RequestDecisionButtons id={id} username={user.username} />,
                  },
                ]}
              />
              <Pagination paging={paging} connection={groupRequests} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
