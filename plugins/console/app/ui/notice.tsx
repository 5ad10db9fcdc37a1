import { CircleAlert, CircleCheck, Info, TriangleAlert, type LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'

const ICONS = { info: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert }

interface Props {
  readonly tone?: keyof typeof ICONS
  readonly icon?: LucideIcon
  readonly title?: ReactNode
  readonly action?: ReactNode
  /** Set this on a notice that appears in response to an action, so that screen readers announce it. */
  readonly role?: 'alert' | 'status'
  readonly children?: ReactNode
}

/** A message that stays on the page, unlike a toast. */
export function Notice({ tone = 'info', icon: Icon = ICONS[tone], title, action, role, children }: Props) {
  return (
    <div className="notice" data-tone={tone} role={role}>
      <Icon />
      <div className="notice-text">
        {title && <strong>{title}</strong>}
        {children}
      </div>
      {action}
    </div>
  )
}
