import { KeyRound } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table, type Column } from '../../ui/table.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { LinkChips } from '../people/link-chips.tsx'
import { PermissionName } from './catalogue.tsx'
import { texts } from './texts.ts'

const Permissions = graphql(`
  query AdminPermissions($search: String, $counts: Boolean!, $first: Int, $after: String) {
    permissions(search: $search, first: $first, after: $after) {
      nodes {
        name
        states {
          id
          name
        }
        groups {
          id
          name
        }
        users(first: 1) @include(if: $counts) {
          totalCount
        }
        holders(first: 1) @include(if: $counts) {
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
`)

export default function PermissionList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const canSeeCounts = useViewer().can(...SEE_USERS, 'permissions.grant')
  const paging = usePaging()
  const [search, setSearch] = useUrlState('search')
  const query = useQuery(Permissions, { ...paging, search, counts: canSeeCounts }, { keepPrevious: true })
  const columns: Column<ResultOf<typeof Permissions>['permissions']['nodes'][number]>[] = [
    { header: t.permission, cell: ({ name }) => <PermissionName name={name} /> },
    {
      header: t.grantedTo,
      cell: ({ states, groups, users }) =>
        states.length + groups.length + (users?.totalCount ?? 0) > 0 && (
          <div className="chips">
            <LinkChips to="states" items={states} />
            <LinkChips to="groups" items={groups} />
            {users && users.totalCount > 0 && <Badge tone="accent">{t.userCount(users.totalCount)}</Badge>}
          </div>
        ),
    },
  ]
  if (canSeeCounts)
    columns.push({ header: t.holders, kind: 'number', cell: ({ holders }) => holders?.totalCount })

  return (
    <>
      <PageHeader title={t.title} description={t.about} />
      <SearchField label={t.search} value={search} onChange={setSearch} />
      <Card flush>
        <Loaded query={query}>
          {({ permissions }) => (
            <>
              <Table
                label={t.title}
                rows={permissions.nodes}
                rowKey={({ name }) => name}
                columns={columns}
                empty={<Empty icon={KeyRound} title={t.nothingFound} />}
              />
              <Pagination paging={paging} connection={permissions} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
