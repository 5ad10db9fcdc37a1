import { ListFilter, Plus } from 'lucide-react'
import { Link } from 'wouter'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Badge } from '../../ui/badge.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { matchesSearch } from '../../ui/search.ts'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { FilterCatalogue, type Catalogue, type Filter } from './catalogue.ts'
import { KindBadge, LinkList } from './summary.tsx'
import { texts } from './texts.ts'

const isFaulty = ({ filterFaults }: Catalogue, { id }: Filter) =>
  filterFaults.some(({ filter }) => filter.id === id)

export default function FilterList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { can } = useViewer()
  const [search, setSearch] = useUrlState('search')
  const [show, setShow] = useUrlState('show')
  const query = useQuery(FilterCatalogue, {})
  const isShown = (catalogue: Catalogue, filter: Filter) =>
    matchesSearch(filter.name, search) &&
    (show !== 'unused' || filter.smartGroups.length === 0) &&
    (show !== 'broken' || filter.unavailableReason !== null || isFaulty(catalogue, filter))

  return (
    <>
      <PageHeader
        title={t.title}
        description={t.intro}
        actions={
          can('smart_groups.manage') && (
            <LinkButton href="/admin/filters/new" variant="primary" icon={Plus}>
              {t.newFilter}
            </LinkButton>
          )
        }
      />
      <div className="row spread">
        <SearchField label={t.search} value={search} onChange={setSearch} />
        <Segments
          label={t.show}
          value={show}
          onChange={setShow}
          options={[
            { value: '', label: t.all },
            { value: 'unused', label: t.unusedOnes },
            { value: 'broken', label: t.brokenOnes },
          ]}
        />
      </div>
      <Card flush>
        <Loaded query={query}>
          {(catalogue) => (
            <Table
              label={t.title}
              rows={catalogue.filters
                .filter((filter) => isShown(catalogue, filter))
                .toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))}
              rowKey={({ id }) => id}
              empty={
                search || show ? (
                  <Empty title={t.nothingFound} />
                ) : (
                  <Empty icon={ListFilter} title={t.noFilters}>
                    {t.noFiltersHint}
                  </Empty>
                )
              }
              columns={[
                {
                  header: t.name,
                  cell: (filter) => (
                    <>
                      <span className="row">
                        <Link href={`/admin/filters/${filter.id}`}>{filter.name}</Link>
                        {(filter.unavailableReason !== null || isFaulty(catalogue, filter)) && (
                          <Badge tone="danger">{filter.unavailableReason ? t.unavailable : t.faulty}</Badge>
                        )}
                      </span>
                      {filter.sentence && <p className="muted small">{filter.sentence.text}</p>}
                    </>
                  ),
                },
                { header: t.kind, cell: (filter) => <KindBadge catalogue={catalogue} filter={filter} /> },
                {
                  header: t.usedBy,
                  cell: ({ smartGroups }) =>
                    smartGroups.length > 0 ? (
                      <LinkList to="/admin/smart-groups" items={smartGroups} />
                    ) : (
                      <span className="muted">{t.unused}</span>
                    ),
                },
                { header: t.grace, cell: ({ graceDays }) => t.days(graceDays) },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </>
  )
}
