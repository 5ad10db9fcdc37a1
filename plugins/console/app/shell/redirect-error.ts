import { useEffect, useEffectEvent } from 'react'
import { useProblemText } from '../i18n/problems.ts'
import { useToast } from '../ui/toast.tsx'
import { useUrlState } from '../ui/url-state.ts'

/**
 * Shows the URL's `error` parameter as a toast. A redirect to another site, for example to add a character or
 * activate a service, returns with that parameter if it failed.
 */
export function useRedirectError(isLoggedIn: boolean): void {
  const [code, setCode] = useUrlState('error')
  const problemText = useProblemText()
  const toast = useToast()
  const report = useEffectEvent(() => {
    toast(problemText({ code, message: '' }), 'danger')
    setCode('')
  })
  useEffect(() => {
    if (code && isLoggedIn) report()
  }, [code, isLoggedIn])
}
