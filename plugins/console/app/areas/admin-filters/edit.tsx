import { useParams } from 'wouter'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { Card } from '../../ui/card.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { FilterCatalogue, findFilter, type Catalogue } from './catalogue.ts'
import { KindList } from './editor/add-dialog.tsx'
import { RuleEditor } from './editor/editor.tsx'
import { FilterNode } from './editor/node.tsx'
import { useDraft } from './editor/use-draft.ts'
import { texts } from './texts.ts'

export default function EditFilter() {
  const { id } = useParams()
  const query = useQuery(FilterCatalogue, {})
  return (
    <Loaded query={query}>
      {(catalogue) =>
        id && !findFilter(catalogue, id) ? <NotFound /> : <FilterEditor catalogue={catalogue} id={id} />
      }
    </Loaded>
  )
}

function FilterEditor({ catalogue, id }: { catalogue: Catalogue; id: string | undefined }) {
  const t = useTexts(texts)
  const draft = useDraft(catalogue, { roots: id ? [id] : [] })
  const [root] = draft.values.roots
  const name = id && findFilter(catalogue, id)?.name
  const back = name
    ? { href: `/admin/filters/${id}`, title: name }
    : { href: '/admin/filters', title: t.title }

  return (
    <>
      <PageHeader title={name ? t.editFilter : t.newFilter} back={back} />
      {root ? (
        <RuleEditor
          draft={draft}
          // A new filter is the first draft, so it is also the first saved filter.
          getSavedPath={({ filters }) => `/admin/filters/${id ?? filters[0]?.id}`}
        >
          <FilterNode draft={draft} id={root} path={[]} startsOpen />
        </RuleEditor>
      ) : (
        <Card title={t.chooseKind}>
          <KindList catalogue={catalogue} onPick={(kind) => draft.set({ roots: [draft.create(kind)] })} />
        </Card>
      )}
    </>
  )
}
