import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { useMembershipRefresh } from '../people/membership-refresh.ts'
import { Person, PersonFields } from '../people/person.tsx'
import { PermissionSources } from './permission-sources.tsx'
import { texts } from './texts.ts'

const HolderPage = graphql(
  `
    query PermissionHolders($name: String, $private: Boolean!, $first: Int, $after: String) {
      permissions(search: $name, first: 20) {
        nodes {
          name
          holders(first: $first, after: $after) {
            nodes {
              ...Person
              ownPermissions
              state {
                id
                name
                permissions
              }
              isSuperuser @include(if: $private)
              groups @include(if: $private) {
                id
                name
                permissions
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
  `,
  [PersonFields],
)

export function Holders({ name }: { name: string }) {
  const t = useTexts(texts)
  const paging = usePaging()
  const query = useQuery(
    HolderPage,
    { name, private: useViewer().can(...SEE_USERS), ...paging },
    { keepPrevious: true },
  )
  useMembershipRefresh([HolderPage])
  return (
    <Card title={t.holders} description={t.holdersHint} flush>
      <Loaded query={query}>
        {({ permissions }) => {
          const holders = permissions.nodes.find((each) => each.name === name)?.holders
          return (
            holders && (
              <>
                <Table
                  label={t.holders}
                  rows={holders.nodes}
                  rowKey={({ id }) => id}
                  empty={<Empty title={t.noHolders} />}
                  columns={[
                    {
                      header: t.kinds.user,
                      cell: (user) => <Person user={user} href={`/admin/users/${user.id}/permissions`} />,
                    },
                    { header: t.by, cell: (user) => <PermissionSources permission={name} user={user} /> },
                  ]}
                />
                <Pagination paging={paging} connection={holders} />
              </>
            )
          )
        }}
      </Loaded>
    </Card>
  )
}
