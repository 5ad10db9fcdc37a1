import { SearchX, UsersRound } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { useOwnMembershipRefresh } from './membership-refresh.ts'
import { hasObstacle, Standing, StandingBadges, StandingFields, type Group } from './standing.tsx'
import { texts } from './texts.ts'

const Groups = graphql(
  `
    query GroupsOnOffer($search: String, $first: Int, $after: String) {
      groups(search: $search, first: $first, after: $after) {
        nodes {
          ...OwnStanding
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [StandingFields],
)

/** The API cannot filter by standing, so we filter in the browser. In most communities, all groups fit on one page. */
const PAGE_SIZE = 200

function isShown(group: Group, view: string): boolean {
  const { isMember, request, canJoin } = group.myStanding
  if (view === 'mine') return isMember || request !== null
  // Admins and leaders can also see internal groups, but nobody can ask to join those groups.
  return view === 'open' ? canJoin : isMember || !hasObstacle(group, 'internal_group')
}

export default function GroupsPage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const [search, setSearch] = useUrlState('search')
  const [view, setView] = useUrlState('show')
  const paging = usePaging(PAGE_SIZE)
  const query = useQuery(Groups, { search: search || null, ...paging }, { keepPrevious: true })
  useOwnMembershipRefresh(Groups)

  const views = [
    { value: '', label: t.views.all },
    { value: 'mine', label: t.views.mine },
    { value: 'open', label: t.views.open },
  ]
  const empty =
    search || view ? (
      <Empty icon={SearchX} title={t.nothingFound} />
    ) : (
      <Empty icon={UsersRound} title={t.none} />
    )
  return (
    <>
      <PageHeader title={t.title} description={t.description} />
      <div className="row spread">
        <SearchField label={t.search} value={search} onChange={setSearch} />
        <Segments label={t.show} options={views} value={view} onChange={setView} />
      </div>
      <Loaded query={query}>
        {({ groups }) => {
          const shown = groups.nodes.filter((group) => isShown(group, view))
          return (
            <>
              {shown.length === 0 && <Card flush>{empty}</Card>}
              <div className="grid">
                {shown.map((group) => (
                  <Card
                    key={group.id}
                    title={<Link href={`/groups/${group.id}`}>{group.name}</Link>}
                    actions={<StandingBadges group={group} />}
                  >
                    {group.description && <p className="muted small lines">{group.description}</p>}
                    <Standing group={group} />
                  </Card>
                ))}
              </div>
              <Pagination paging={paging} connection={groups} />
            </>
          )
        }}
      </Loaded>
    </>
  )
}
