import { useEffect } from 'react'
import { useUrlState } from '../ui/url-state.ts'

/**
 * Loads another document. The promise never resolves, so the button that called this stays busy until the page
 * unloads.
 */
export function loadDocument(url: string): Promise<never> {
  location.assign(url)
  return new Promise(() => {
    // The back button may restore this document from the browser's cache, with the button still busy.
    addEventListener('pageshow', () => location.reload(), { once: true })
  })
}

function useParsedNextUrl(): URL | undefined {
  const [next] = useUrlState('next')
  const url = next ? URL.parse(next, location.origin) : null
  return url?.href.startsWith(`${location.origin}/`) ? url : undefined
}

/** Returns the URL in the `next` parameter, if it is on this site. */
export function useNextUrl(): string | undefined {
  const url = useParsedNextUrl()
  url?.searchParams.delete('error')
  return url?.href
}

/**
 * Returns the error code of a failed login at another site. Such a login returns to its target page with an `error`
 * parameter. That page then redirects to the login page, so the code can also be inside `next`.
 */
export function useLoginError(): string | null | undefined {
  const [direct] = useUrlState('error')
  const fromNext = useParsedNextUrl()?.searchParams.get('error')
  return direct || fromNext
}

/**
 * Redirects to `next` once the condition is met, and returns whether there is a `next`. The target may be a
 * plugin's page, so it is loaded as a new document.
 */
export function useReturnWhen(isMet: boolean): boolean {
  const next = useNextUrl()
  useEffect(() => {
    if (next && isMet) location.replace(next)
  }, [next, isMet])
  return next !== undefined
}
