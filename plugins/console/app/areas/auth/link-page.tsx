import { useEffect, useState, type ReactNode } from 'react'
import { useLocation } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { useTexts } from '../../i18n/texts.ts'
import { Form } from '../../ui/form.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { texts } from './texts.ts'

/**
 * Returns the link's secret token. The token is moved from the address bar into the history entry, where it
 * survives a reload.
 */
function useToken(): string {
  const [path, navigate] = useLocation()
  const [urlToken] = useUrlState('token')
  const historyToken = useHistoryState<{ token?: string } | null>()?.token
  useEffect(() => {
    if (urlToken) navigate(path, { replace: true, state: { token: urlToken } })
  }, [urlToken, path, navigate])
  return urlToken || (historyToken ?? '')
}

interface Props {
  readonly title: string
  readonly description?: ReactNode
  readonly submitLabel: string
  readonly onSubmit: (token: string) => Promise<unknown>
  readonly successPage: ReactNode
  /** Tells the user where to go when the link no longer works. */
  readonly footer?: ReactNode
  readonly children: ReactNode
}

/** The page that a link in an email opens. The token is used only on submit, because mail scanners open links too. */
export function LinkPage({
  title,
  description,
  submitLabel,
  onSubmit,
  successPage,
  footer,
  children,
}: Props) {
  const t = useTexts(texts)
  const token = useToken()
  const [isDone, setDone] = useState(false)
  if (isDone) return successPage
  return (
    <>
      <PageHeader title={title} description={token && description} />
      {token ? (
        <Form submitLabel={submitLabel} onSubmit={() => onSubmit(token)} onSuccess={() => setDone(true)}>
          {children}
        </Form>
      ) : (
        <Notice tone="warning">{t.brokenLink}</Notice>
      )}
      {footer && <p className="small">{footer}</p>}
    </>
  )
}
