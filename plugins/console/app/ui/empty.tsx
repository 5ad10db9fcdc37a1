import { Inbox, type LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'

interface Props {
  readonly icon?: LucideIcon
  readonly title: string
  readonly action?: ReactNode
  /** Explains why there is nothing to show, or what to do about it. */
  readonly children?: ReactNode
}

export const Empty = ({ icon: Icon = Inbox, title, action, children }: Props) => (
  <div className="empty">
    <span className="icon-tile">
      <Icon />
    </span>
    <strong>{title}</strong>
    {children && <p className="muted">{children}</p>}
    {action}
  </div>
)
