import { useEffect, type ReactNode } from 'react'
import { Link } from 'wouter'
import { useTexts } from '../../i18n/texts.ts'
import { useLoginError, useNext } from '../../shell/next.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Loading } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { texts } from './texts.ts'

/** Returns a function that adds the current `next` parameter to a path. */
export function useOnward(): (path: string) => string {
  const next = useNext()
  return (path) => (next ? `${path}?${new URLSearchParams({ next })}` : path)
}

export function Leave({ to }: { to: string }) {
  useEffect(() => location.replace(to), [to])
  return <Loading />
}

/** Redirects to the operator's custom page, and passes on the parameters of the current URL. */
export function OwnPage({ url }: { url: string }) {
  const next = useNext()
  const error = useLoginError()
  const target = new URL(url, location.origin)
  for (const [name, value] of new URLSearchParams(location.search)) target.searchParams.set(name, value)
  // `next` is passed as an absolute URL, because the custom page may be on another origin.
  if (next) target.searchParams.set('next', next)
  else target.searchParams.delete('next')
  if (error) target.searchParams.set('error', error)
  return <Leave to={target.href} />
}

export function BackToLogin() {
  const t = useTexts(texts)
  return (
    <Link href={useOnward()('/login')} className="small">
      {t.backToLogin}
    </Link>
  )
}

/** Replaces a form after it has been submitted successfully. */
export function Done({
  title,
  action,
  children,
}: {
  title: string
  action?: ReactNode
  children: ReactNode
}) {
  const t = useTexts(texts)
  const login = useOnward()('/login')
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
