import { UserPlus, Users as UsersIcon } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table, type Column } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { TaskButton } from '../admin-services/task-dialog.tsx'
import { useMembershipRefresh } from '../people/membership-refresh.ts'
import { Person, PersonFields } from '../people/person.tsx'
import { SelectionBar, SelectionCheckbox, useSelection } from '../people/selection.tsx'
import { Email, FillPlaceholdersButton, usePlaceholders } from './placeholders.tsx'
import { CreateUserDialog } from './profile-forms.tsx'
import { SyncBackendButton } from './sync.tsx'
import { texts } from './texts.ts'

const Users = graphql(
  `
    query AdminUsers(
      $search: String
      $emailStatus: EmailStatus
      $isActive: Boolean
      $private: Boolean!
      $first: Int
      $after: String
    ) {
      users(search: $search, emailStatus: $emailStatus, isActive: $isActive, first: $first, after: $after) {
        nodes {
          ...Person
          email @include(if: $private)
          emailStatus @include(if: $private)
          groups @include(if: $private) {
            name
          }
          serviceAccounts @include(if: $private) {
            service {
              id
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

type User = ResultOf<typeof Users>['users']['nodes'][number]

const STATUSES = ['PLACEHOLDER', 'REAL', 'BLANK'] as const
const MAX_GROUPS_SHOWN = 2

function formatGroups({ groups = [] }: User): string {
  const named = groups
    .slice(0, MAX_GROUPS_SHOWN)
    .map(({ name }) => name)
    .join(', ')
  return groups.length > MAX_GROUPS_SHOWN ? `${named} +${groups.length - MAX_GROUPS_SHOWN}` : named
}

export default function UserList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { can } = useViewer()
  const canSeePrivate = can(...SEE_USERS)
  const canSelect = canSeePrivate && can('services.manage')
  const paging = usePaging()
  const [search, setSearch] = useUrlState('search')
  const [email, setEmail] = useUrlState('email')
  const [active, setActive] = useUrlState('active')
  const emailStatus = STATUSES.find((status) => canSeePrivate && status === email)
  const isActive = active ? active === 'yes' : null
  const query = useQuery(
    Users,
    { ...paging, search, emailStatus, isActive, private: canSeePrivate },
    { keepPrevious: true },
  )
  const selection = useSelection<User>(({ id }) => id)
  const hasPlaceholders = usePlaceholders([Users])
  useMembershipRefresh([Users])

  const columns: Column<User>[] = [
    {
      header: t.user,
      cell: (user) => (
        <Person user={user}>
          {canSelect && <SelectionCheckbox selection={selection} item={user} name={user.username} />}
        </Person>
      ),
    },
    { header: t.state, cell: ({ state }) => state.name },
  ]
  if (canSeePrivate)
    columns.push(
      { header: t.email, cell: (user) => <Email {...user} /> },
      { header: t.groups, cell: formatGroups },
    )

  const getOwnerIds = (serviceId: string) =>
    selection.items
      .filter(({ serviceAccounts }) => serviceAccounts?.some(({ service }) => service.id === serviceId))
      .map(({ id }) => id)

  return (
    <>
      <PageHeader
        title={t.title}
        description={query.data && t.count(query.data.users.totalCount)}
        actions={
          <>
            {hasPlaceholders && emailStatus === 'BLANK' && can('skip-email.fill') && (
              <FillPlaceholdersButton />
            )}
            {can('users.manage') && <SyncBackendButton />}
            {can('users.manage') && (
              <DialogButton
                variant="primary"
                icon={UserPlus}
                dialog={(close) => <CreateUserDialog onClose={close} />}
              >
                {t.newUser}
              </DialogButton>
            )}
          </>
        }
      />
      <div className="row">
        <SearchField
          label={canSeePrivate ? t.searchAnything : t.searchNames}
          value={search}
          onChange={setSearch}
        />
        {canSeePrivate && (
          <Segments
            label={t.email}
            value={email}
            onChange={setEmail}
            options={[
              { value: '', label: t.anyEmail },
              ...STATUSES.filter((status) => hasPlaceholders || status !== 'PLACEHOLDER').map((value) => ({
                value,
                label: t.statuses[value],
              })),
            ]}
          />
        )}
        <Segments
          label={t.status}
          value={active}
          onChange={setActive}
          options={[
            { value: '', label: t.everyone },
            { value: 'yes', label: t.active },
            { value: 'no', label: t.inactive },
          ]}
        />
      </div>
      <Card flush>
        <Loaded query={query}>
          {({ users }) => (
            <>
              {canSelect && (
                <SelectionBar selection={selection} rows={users.nodes}>
                  <TaskButton
                    getOwnerIds={selection.items.length > 0 ? getOwnerIds : undefined}
                    onDeleted={() => selection.set(selection.items, false)}
                  />
                </SelectionBar>
              )}
              <Table
                label={t.title}
                rows={users.nodes}
                rowKey={({ id }) => id}
                columns={columns}
                empty={
                  <Empty icon={UsersIcon} title={t.nobody}>
                    {t.nobodyHint}
                  </Empty>
                }
              />
              <Pagination paging={paging} connection={users} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
