import { Users } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table } from '../../ui/table.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { MembershipFeed } from '../admin-overview/membership-feed.tsx'
import { UserLink } from '../people/person.tsx'
import type { TabProps } from './access.ts'
import { texts } from './texts.ts'

const GroupMembers = graphql(`
  query SmartGroupMembers($id: ID!, $search: String, $first: Int, $after: String) {
    smartGroup(id: $id) {
      members(search: $search, first: $first, after: $after) {
        nodes {
          id
          username
          state {
            name
          }
          mainCharacter {
            name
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
`)

export function Members({ id }: TabProps) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const [search, setSearch] = useUrlState('search')
  const paging = usePaging()
  const query = useQuery(GroupMembers, { id, search, ...paging }, { keepPrevious: true })

  return (
    <div className="stack">
      <Card
        flush
        title={t.members}
        actions={<SearchField label={t.search} value={search} onChange={setSearch} />}
      >
        <Loaded query={query}>
          {({ smartGroup }) =>
            smartGroup && (
              <>
                <Table
                  label={t.members}
                  rows={smartGroup.members.nodes}
                  rowKey={(user) => user.id}
                  empty={<Empty icon={Users} title={search ? t.nothingFound : t.noMembers} />}
                  columns={[
                    { header: t.user, cell: (user) => <UserLink user={user} /> },
                    { header: t.main, cell: ({ mainCharacter }) => mainCharacter?.name },
                    { header: t.state, cell: ({ state }) => state.name },
                  ]}
                />
                <Pagination paging={paging} connection={smartGroup.members} />
              </>
            )
          }
        </Loaded>
      </Card>
      <MembershipFeed groupId={id} refresh={[GroupMembers]} />
    </div>
  )
}
