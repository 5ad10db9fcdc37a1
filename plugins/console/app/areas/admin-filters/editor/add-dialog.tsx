import { useState, type ReactNode } from 'react'
import { common } from '../../../i18n/common.ts'
import { usePluginText } from '../../../i18n/plugins.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { Dialog } from '../../../ui/dialog.tsx'
import { SearchField } from '../../../ui/search-field.tsx'
import { matchesSearch } from '../../../ui/search.ts'
import { Segments } from '../../../ui/tabs.tsx'
import { findKind, type Catalogue, type FilterKind } from '../catalogue.ts'
import { texts } from './texts.ts'
import type { Draft } from './use-draft.ts'

const Choice = ({ title, onPick, children }: { title: string; onPick: () => void; children: ReactNode }) => (
  <li>
    <button type="button" onClick={onPick}>
      <strong>{title}</strong> <span className="muted small">{children}</span>
    </button>
  </li>
)

export function KindList({
  catalogue,
  onPick,
}: {
  catalogue: Catalogue
  onPick: (kind: FilterKind) => void
}) {
  const pluginText = usePluginText()
  return (
    <ul className="filter-choices">
      {catalogue.filterKinds.map((kind) => (
        <Choice key={kind.id} title={pluginText(kind.name)} onPick={() => onPick(kind)}>
          {pluginText(kind.description)}
        </Choice>
      ))}
    </ul>
  )
}

interface Props {
  readonly draft: Draft
  /** The filters that are not offered, because they are already in the list or would contain themselves. */
  readonly excluded: readonly string[]
  readonly onPick: (id: string) => void
  readonly onClose: () => void
}

/** Lets the user add a new filter of any kind, or a stored filter. */
export function AddFilterDialog({ draft, excluded, onPick, onClose }: Props) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const [source, setSource] = useState('new')
  const [search, setSearch] = useState('')
  const { catalogue } = draft
  const matching = catalogue.filters.filter(
    ({ id, name }) => !excluded.includes(id) && matchesSearch(name, search),
  )

  return (
    <Dialog title={t.addFilter} size="wide" onClose={onClose}>
      <div className="row spread">
        <Segments
          label={t.addFilter}
          value={source}
          onChange={setSource}
          options={[
            { value: 'new', label: t.aNewOne },
            { value: 'stored', label: t.aStoredOne },
          ]}
        />
        {source === 'stored' && <SearchField label={t.search} value={search} onChange={setSearch} />}
      </div>
      {source === 'new' ? (
        <KindList catalogue={catalogue} onPick={(kind) => onPick(draft.create(kind))} />
      ) : matching.length === 0 ? (
        <p className="muted">{t.nothingFound}</p>
      ) : (
        <ul className="filter-choices">
          {matching.map((filter) => (
            <Choice key={filter.id} title={filter.name} onPick={() => onPick(filter.id)}>
              {filter.unavailableReason ?? pluginText(findKind(catalogue, filter)?.name ?? filter.kind)}
            </Choice>
          ))}
        </ul>
      )}
    </Dialog>
  )
}
