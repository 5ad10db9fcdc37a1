import { Pencil, Trash2 } from 'lucide-react'
import { useLocation, useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Card, Facts } from '../../ui/card.tsx'
import { Loaded, Loading } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { FilterCatalogue, findFilter, getTermIds, type Catalogue } from './catalogue.ts'
import { KindBadge, LinkList, FilterSettings, FilterFaultNotice } from './summary.tsx'
import { texts } from './texts.ts'
import { FilterTree } from './tree.tsx'

const Delete = graphql(
  `
    mutation DeleteFilter($input: DeleteFilterInput!) {
      deleteFilter(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function FilterPage() {
  const { id = '' } = useParams()
  const query = useQuery(FilterCatalogue, {})
  // A filter that has just been created is not in the cached catalogue yet.
  if (query.data && query.isFetching && !findFilter(query.data, id)) return <Loading />
  return <Loaded query={query}>{(catalogue) => <FilterDetail catalogue={catalogue} id={id} />}</Loaded>
}

function FilterDetail({ catalogue, id }: { catalogue: Catalogue; id: string }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { can } = useViewer()
  const [, navigate] = useLocation()
  const filter = findFilter(catalogue, id)
  if (!filter) return <NotFound />

  const { smartGroups, termOf } = filter
  const isUnused = smartGroups.length + termOf.length === 0
  async function remove() {
    await mutate(Delete, { input: { id } })
    navigate('/admin/filters')
  }
  return (
    <>
      <PageHeader
        title={filter.name}
        description={filter.description}
        back={{ href: '/admin/filters', title: t.title }}
        actions={
          can('smart_groups.manage') && (
            <>
              {isUnused && (
                <ActionButton
                  icon={Trash2}
                  action={remove}
                  successMessage={t.deleted}
                  confirm={{ title: t.deleteNamed(filter.name), message: t.deleteHint, label: t.delete }}
                >
                  {t.delete}
                </ActionButton>
              )}
              <LinkButton href={`/admin/filters/${id}/edit`} variant="primary" icon={Pencil}>
                {t.edit}
              </LinkButton>
            </>
          )
        }
      />
      <FilterFaultNotice catalogue={catalogue} id={id} />
      <div className="columns">
        <Card title={t.settings}>
          <Facts
            facts={[
              [t.kind, <KindBadge key="kind" catalogue={catalogue} filter={filter} />],
              [t.grace, t.days(filter.graceDays)],
            ]}
          />
          <FilterSettings catalogue={catalogue} filter={filter} />
          <FilterTree catalogue={catalogue} ids={getTermIds(catalogue, filter)} />
        </Card>
        <Card title={t.whereUsed} description={isUnused ? undefined : t.cannotDelete}>
          <Facts
            facts={[
              [
                t.smartGroups,
                smartGroups.length > 0 ? (
                  <LinkList key="groups" to="/admin/smart-groups" items={smartGroups} />
                ) : (
                  t.none
                ),
              ],
              [
                t.insideFilters,
                termOf.length > 0 ? <LinkList key="filters" to="/admin/filters" items={termOf} /> : t.none,
              ],
            ]}
          />
        </Card>
      </div>
    </>
  )
}
