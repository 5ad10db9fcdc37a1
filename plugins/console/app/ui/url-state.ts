import { useLocation } from 'wouter'
import { useSearch } from 'wouter/use-browser-location'

/** Returns the current query string with some parameters changed. A parameter with an empty value is removed. */
export function buildSearch(changes: Readonly<Record<string, string>>): string {
  const search = new URLSearchParams(location.search)
  for (const [name, value] of Object.entries(changes)) {
    if (value) search.set(name, value)
    else search.delete(name)
  }
  return search.size > 0 ? `?${search}` : ''
}

/** Keeps state in a URL parameter, so that users can link to a view. Changing the state goes back to the first page. */
export function useUrlState(name: string): [value: string, set: (value: string) => void] {
  const [path, navigate] = useLocation()
  const value = new URLSearchParams(useSearch()).get(name) ?? ''
  return [value, (next) => navigate(path + buildSearch({ [name]: next, after: '' }), { replace: true })]
}
