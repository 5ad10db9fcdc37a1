import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { UserLink } from '../people/person.tsx'
import { SelectionBar, SelectionCheckbox, useSelection } from '../people/selection.tsx'
import { ClosingFields } from '../services/closing.tsx'
import { POLLING } from './health.tsx'
import { ServiceAccountStatus, type SyncStatus } from './status.tsx'
import { TaskButton } from './task-dialog.tsx'
import { texts } from './texts.ts'

const AccountFields = graphql(
  `
    fragment AdminServiceAccount on ServiceAccount {
      user {
        id
        username
      }
      username
      nickname
      status
      error
      attempts
      nextAttemptAt
      closing {
        ...Closing
      }
    }
  `,
  [ClosingFields],
)
const AccountPage = graphql(
  `
    query AdminServiceAccounts(
      $id: ID!
      $status: [ServiceAccountStatus!]
      $isClosing: Boolean
      $first: Int
      $after: String
    ) {
      service(id: $id) {
        accounts(status: $status, isClosing: $isClosing, first: $first, after: $after) {
          nodes {
            ...AdminServiceAccount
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
  [AccountFields],
)

const VIEWS: {
  value: 'failing' | 'pending' | 'imported' | 'password' | 'closing'
  statuses?: SyncStatus[]
}[] = [
  { value: 'failing', statuses: ['RETRYING', 'FAILED'] },
  { value: 'pending', statuses: ['PENDING', 'ACTIVATING', 'REMOVING'] },
  { value: 'closing' },
  { value: 'imported', statuses: ['IMPORTED'] },
  { value: 'password', statuses: ['NEEDS_PASSWORD'] },
]

export function ServiceAccounts({ serviceId }: { serviceId: string }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const paging = usePaging()
  const [shown, setShown] = useUrlState('show')
  const status = VIEWS.find(({ value }) => value === shown)?.statuses
  const query = useQuery(
    AccountPage,
    { id: serviceId, status, isClosing: shown === 'closing' || undefined, ...paging },
    { keepPrevious: true, ...POLLING },
  )
  const selection = useSelection<ResultOf<typeof AccountFields>>(({ user }) => user.id)
  const ownerIds = selection.items.map(({ user }) => user.id)
  return (
    <>
      <div className="row">
        <Segments
          label={t.status}
          value={shown}
          onChange={setShown}
          options={[
            { value: '', label: t.all },
            ...VIEWS.map(({ value }) => ({ value, label: t.views[value] })),
          ]}
        />
      </div>
      <Card flush>
        <Loaded query={query}>
          {({ service }) =>
            service && (
              <>
                <SelectionBar selection={selection} rows={service.accounts.nodes}>
                  <TaskButton
                    serviceId={serviceId}
                    getOwnerIds={ownerIds.length > 0 ? () => ownerIds : undefined}
                    onDeleted={() => selection.set(selection.items, false)}
                  />
                </SelectionBar>
                <Table
                  label={t.accounts}
                  rows={service.accounts.nodes}
                  rowKey={({ user }) => user.id}
                  empty={<Empty title={shown ? t.noSuchAccounts : t.noAccounts} />}
                  columns={[
                    {
                      header: t.user,
                      cell: (account) => (
                        <div className="person">
                          <SelectionCheckbox selection={selection} item={account} name={account.username} />
                          <UserLink user={account.user} />
                        </div>
                      ),
                    },
                    { header: t.account, cell: ({ username }) => username },
                    { header: t.nickname, cell: ({ nickname }) => nickname },
                    { header: t.status, cell: (account) => <ServiceAccountStatus {...account} /> },
                  ]}
                />
                <Pagination paging={paging} connection={service.accounts} />
              </>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
