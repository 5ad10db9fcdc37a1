import { Boxes, Plus } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_COMMUNITY, useViewer } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table } from '../../ui/table.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { useMembershipRefresh } from '../people/membership-refresh.ts'
import { GroupDialog } from './form.tsx'
import { GroupBadges, GroupFields } from './summary.tsx'
import { texts } from './texts.ts'

const Groups = graphql(
  `
    query AdminGroups($search: String, $overseenOnly: Boolean, $first: Int, $after: String) {
      groups(search: $search, overseenOnly: $overseenOnly, first: $first, after: $after) {
        nodes {
          ...AdminGroup
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [GroupFields],
)

export default function GroupList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { can } = useViewer()
  const overseenOnly = !can(...SEE_COMMUNITY)
  const paging = usePaging()
  const [search, setSearch] = useUrlState('search')
  const query = useQuery(Groups, { ...paging, search, overseenOnly }, { keepPrevious: true })
  useMembershipRefresh([Groups])
  return (
    <>
      <PageHeader
        title={t.title}
        description={overseenOnly ? t.aboutOwn : t.about}
        actions={
          <>
            {!overseenOnly && (
              <LinkButton href="/admin/groups/organizations">{t.organizationGroups}</LinkButton>
            )}
            {!overseenOnly && <LinkButton href="/admin/groups/reserved">{t.reserved}</LinkButton>}
            {can('groups.manage') && (
              <DialogButton variant="primary" icon={Plus} dialog={(close) => <GroupDialog onClose={close} />}>
                {t.newGroup}
              </DialogButton>
            )}
          </>
        }
      />
      <SearchField label={t.search} value={search} onChange={setSearch} />
      <Card flush>
        <Loaded query={query}>
          {({ groups }) => (
            <>
              <Table
                label={t.title}
                rows={groups.nodes}
                rowKey={({ id }) => id}
                empty={<Empty icon={Boxes} title={search ? t.nothingFound : t.noGroups} />}
                columns={[
                  {
                    header: t.name,
                    cell: ({ id, name, description }) => (
                      <>
                        <Link href={`/admin/groups/${id}`}>{name}</Link>
                        <p className="note">{description}</p>
                      </>
                    ),
                  },
                  { header: t.entry, cell: (group) => <GroupBadges group={group} /> },
                  { header: t.states, cell: ({ states }) => states.map(({ name }) => name).join(', ') },
                  {
                    header: t.leaders,
                    cell: ({ leaders, leaderGroups }) =>
                      [
                        ...leaders.map(({ username }) => username),
                        ...leaderGroups.map(({ name }) => name),
                      ].join(', '),
                  },
                  { header: t.members, kind: 'number', cell: ({ members }) => members.totalCount },
                ]}
              />
              <Pagination paging={paging} connection={groups} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
