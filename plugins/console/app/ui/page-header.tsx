import { ArrowLeft } from 'lucide-react'
import { useEffect, type ReactNode } from 'react'
import { Link } from 'wouter'
import { site } from '../browser/site.ts'

interface Props {
  readonly title: string
  readonly description?: ReactNode
  readonly actions?: ReactNode
  /** A link back to the list that contains this page. */
  readonly back?: { readonly href: string; readonly title: string }
  /** The title of the open tab, if the page has `Tabs`. */
  readonly tab?: string
  /** An avatar to show before the title. */
  readonly leading?: ReactNode
}

/** Every page starts with this header. It also sets the title of the browser tab. */
export function PageHeader({ title, description, actions, back, tab, leading }: Props) {
  useEffect(() => {
    document.title = [tab, title, site.name].filter(Boolean).join(' · ')
  }, [tab, title])

  return (
    <div className="page-header">
      {back && (
        <Link href={back.href} className="back-link">
          <ArrowLeft />
          {back.title}
        </Link>
      )}
      {leading}
      <div className="page-title">
        <h1 id="page-title">{title}</h1>
        {description && <div className="muted">{description}</div>}
      </div>
      {actions && <div className="row">{actions}</div>}
    </div>
  )
}
