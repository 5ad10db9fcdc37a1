import { useLocation } from 'wouter'
import { useSearch } from 'wouter/use-browser-location'
import { SearchField } from '../../ui/search-field.tsx'
import type { SearchBlock } from './types.ts'

export function PluginSearch({ search: { name, label, maxLength, queryString } }: { search: SearchBlock }) {
  const [path, navigate] = useLocation()
  const value = new URLSearchParams(useSearch()).get(name) ?? ''

  function search(text: string) {
    const parameters = new URLSearchParams(queryString)
    if (text) parameters.set(name, text)
    navigate(parameters.size > 0 ? `${path}?${parameters}` : path, { replace: true })
  }
  return <SearchField label={label} value={value} maxLength={maxLength ?? undefined} onChange={search} />
}
