import { attempt } from 'es-toolkit'
import { useEffect, useState } from 'react'
import { useLocation } from 'wouter'
import { forget, recall, remember } from '../../../browser/storage.ts'
import { usePluginText } from '../../../i18n/plugins.ts'
import { useViewer } from '../../../shell/session.ts'
import { defaultsOf } from '../../../ui/schema/json-schema.ts'
import type { Catalogue, Kind } from '../catalogue.ts'
import { differences, editedFilter, filterDrafts, type FilterEdits, type FilterValues } from './draft.ts'

interface Rule {
  /** The outermost filters, by id or key. */
  readonly roots: string[]
}

interface State<Values> {
  readonly values: Partial<Values>
  readonly filters: FilterEdits
}

const UNTOUCHED = { values: {}, filters: {} }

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
    () => attempt((): State<Values> | null => JSON.parse(recall(storageKey) ?? 'null'))[1],
  )
  const [state, setState] = useState<State<Values>>({ ...UNTOUCHED, ...restored })
  // Fields have state of their own, so this counter is used as a key that remounts them after a discard.
  const [generation, setGeneration] = useState(0)

  const values = { ...stored, ...state.values }
  const changes = differences(stored, state.values)
  const drafts = filterDrafts(catalogue, state.filters, values.roots)
  const isDirty = Object.keys(changes).length + drafts.length > 0
  useEffect(() => {
    if (isDirty) remember(storageKey, JSON.stringify(state))
    else forget(storageKey)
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
    filter: (id: string) => editedFilter(catalogue, state.filters, id),
    /** Creates a new filter and returns its key. The caller must add the key to the rule. */
    create(kind: Kind): string {
      const key = `new${Object.keys(state.filters).length}`
      setFilter(key, { kind: kind.id, name: pluginText(kind.name), config: defaultsOf(kind.configSchema) })
      return key
    },
    discard() {
      forget(storageKey)
      setState(UNTOUCHED)
      setRestored(null)
      setGeneration(generation + 1)
    },
  }
}
