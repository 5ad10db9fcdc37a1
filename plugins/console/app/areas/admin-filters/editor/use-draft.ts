import { attempt } from 'es-toolkit'
import { useEffect, useState } from 'react'
import { useLocation } from 'wouter'
import { removeStored, readStored, writeStored } from '../../../browser/storage.ts'
import { usePluginText } from '../../../i18n/plugins.ts'
import { useViewer } from '../../../shell/session.ts'
import { pickChanged } from '../../../ui/form.tsx'
import { createDefaults } from '../../../ui/schema/json-schema.ts'
import type { Catalogue, FilterKind } from '../catalogue.ts'
import { getEditedFilter, buildFilterDrafts, type FilterEdits, type FilterValues } from './draft.ts'

interface Rule {
  /** The outermost filters, by id or key. */
  readonly roots: string[]
}

interface DraftState<Values> {
  readonly values: Partial<Values>
  readonly filters: FilterEdits
}

const EMPTY_STATE = { values: {}, filters: {} }

export type Draft = Omit<ReturnType<typeof useDraft<Rule>>, 'set'>

/**
 * Tracks unsaved edits of some stored values and of filters. The browser keeps the draft for this user and page
 * until it is saved or discarded.
 */
export function useDraft<Values extends Rule>(catalogue: Catalogue, stored: Values) {
  const [path] = useLocation()
  const pluginText = usePluginText()
  const storageKey = `draft.${useViewer().id}.${path}` as const
  const [restored, setRestored] = useState(
    () => attempt((): DraftState<Values> | null => JSON.parse(readStored(storageKey) ?? 'null'))[1],
  )
  const [state, setState] = useState<DraftState<Values>>({ ...EMPTY_STATE, ...restored })
  // Fields have state of their own, so this counter is used as a key that remounts them after a discard.
  const [generation, setGeneration] = useState(0)

  const values = { ...stored, ...state.values }
  const changes = pickChanged(stored, state.values)
  const drafts = buildFilterDrafts(catalogue, state.filters, values.roots)
  const isDirty = Object.keys(changes).length + drafts.length > 0
  useEffect(() => {
    if (isDirty) writeStored(storageKey, JSON.stringify(state))
    else removeStored(storageKey)
  }, [storageKey, state, isDirty])

  const set = (edit: Partial<Values>) => setState((old) => ({ ...old, values: { ...old.values, ...edit } }))
  const setFilter = (id: string, edit: Partial<FilterValues>) =>
    setState((old) => ({ ...old, filters: { ...old.filters, [id]: { ...old.filters[id], ...edit } } }))

  return {
    catalogue,
    values,
    changes,
    drafts,
    isDirty,
    generation,
    set,
    setFilter,
    wasRestored: isDirty && restored !== null,
    filter: (id: string) => getEditedFilter(catalogue, state.filters, id),
    /** Creates a new filter and returns its key. The caller must add the key to the rule. */
    create(kind: FilterKind): string {
      const key = `new${Object.keys(state.filters).length}`
      setFilter(key, {
        kind: kind.id,
        name: pluginText(kind.name),
        config: createDefaults(kind.configSchema),
      })
      return key
    },
    discard() {
      removeStored(storageKey)
      setState(EMPTY_STATE)
      setRestored(null)
      setGeneration(generation + 1)
    },
  }
}
