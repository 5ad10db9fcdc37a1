import { useEffect, type ReactNode } from 'react'
import { Link } from 'wouter'
import { useTexts } from '../../i18n/texts.ts'
import { useLoginError, useNextUrl } from '../../shell/next-url.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Loading } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { texts } from './texts.ts'

/** Returns a function that adds the current `next` parameter to a path. */
export function usePathWithNext(): (path: string) => string {
  const next = useNextUrl()
  return (path) => (next ? `${path}?${new URLSearchParams({ next })}` : path)
}

export function DocumentRedirect({ to }: { to: string }) {
  useEffect(() => location.replace(to), [to])
  return <Loading />
}

/** Redirects to the operator's custom page, and passes on the parameters of the current URL. */
export function CustomPageRedirect({ url }: { url: string }) {
  const next = useNextUrl()
  const error = useLoginError()
  const target = new URL(url, location.origin)
  for (const [name, value] of new URLSearchParams(location.search)) target.searchParams.set(name, value)
  // `next` is passed as an absolute URL, because the custom page may be on another origin.
  if (next) target.searchParams.set('next', next)
  else target.searchParams.delete('next')
  if (error) target.searchParams.set('error', error)
  return <DocumentRedirect to={target.href} />
}

export function BackToLogin() {
  const t = useTexts(texts)
  return (
    <Link href={usePathWithNext()('/login')} className="small">
      {t.backToLogin}
    </Link>
  )
}

/** Replaces a form after it has been submitted successfully. */
export function SuccessPage({
  title,
  action,
  children,
}: {
  title: string
  action?: ReactNode
  children: ReactNode
}) {
  const t = useTexts(texts)
  const login = usePathWithNext()('/login')
  useEffect(() => document.getElementById('main')?.focus(), [])
  return (
    <>
      <PageHeader title={title} />
      <Notice tone="success" role="status">
        {children}
      </Notice>
      {action ?? (
        <LinkButton variant="primary" href={login}>
          {t.logIn}
        </LinkButton>
      )}
    </>
  )
}
