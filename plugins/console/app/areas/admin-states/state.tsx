import { Pencil, Users } from 'lucide-react'
import { useLocation, useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table } from '../../ui/table.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { HoldNotices } from '../admin-holds/notices.tsx'
import { GrantsCard } from '../admin-permissions/grants-card.tsx'
import { useSave } from '../forecast/save.tsx'
import { Person, PersonFields } from '../people/person.tsx'
import { StateFields, StateCriteria } from './criteria.tsx'
import { StateDialog } from './form.tsx'
import { texts } from './texts.ts'

const OneState = graphql(
  `
    query AdminStatePage($id: ID, $search: String, $first: Int, $after: String) {
      state(id: $id) {
        ...AdminState
        all: users(first: 1) {
          totalCount
        }
        users(search: $search, first: $first, after: $after) {
          nodes {
            ...Person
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
  [StateFields, PersonFields],
)
const Delete = graphql(
  `
    mutation AdminDeleteState($input: DeleteStateInput!) {
      deleteState(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function StatePage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const canManage = useViewer().can('states.manage')
  const { id = '' } = useParams()
  const [, navigate] = useLocation()
  const paging = usePaging()
  const [search, setSearch] = useUrlState('search')
  const query = useQuery(OneState, { id, search, ...paging }, { keepPrevious: true })

  async function deleteState(name: string) {
    await save(
      Delete,
      { input: { id } },
      { title: t.deleteTitle(name), message: t.deleteMessage, label: t.delete },
    )
    navigate('/admin/states', { replace: true })
  }

  return (
    <Loaded query={query}>
      {({ state }) => {
        if (!state) return <NotFound />
        return (
          <>
            <PageHeader
              title={state.name}
              description={t.summary(state.priority, state.all.totalCount)}
              back={{ href: '/admin/states', title: t.title }}
              actions={
                canManage && (
                  <>
                    <DialogButton
                      icon={Pencil}
                      dialog={(close) => <StateDialog state={state} onClose={close} />}
                    >
                      {t.editState}
                    </DialogButton>
                    {!state.isGuest && (
                      <ActionButton successMessage={t.deleted} action={() => deleteState(state.name)}>
                        {t.delete}
                      </ActionButton>
                    )}
                  </>
                )
              }
            />
            {/* Editing one state can move the users of another, so this covers all states. */}
            <HoldNotices concerns={(hold) => hold.state !== null} />
            <div className="columns">
              <Card title={t.takes}>
                <StateCriteria state={state} maxNames={30} />
              </Card>
              <GrantsCard title={t.permissions} kind="state" id={id} granted={state.permissions} />
            </div>
            <Card
              title={t.users}
              actions={<SearchField label={t.search} value={search} onChange={setSearch} />}
              flush
            >
              <Table
                label={t.users}
                rows={state.users.nodes}
                rowKey={(user) => user.id}
                empty={<Empty icon={Users} title={search ? t.nothingFound : t.noUsers} />}
                columns={[
                  { header: t.user, cell: (user) => <Person user={user} /> },
                  { header: t.alliance, cell: ({ mainCharacter }) => mainCharacter?.alliance?.name },
                ]}
              />
              <Pagination paging={paging} connection={state.users} />
            </Card>
          </>
        )
      }}
    </Loaded>
  )
}
