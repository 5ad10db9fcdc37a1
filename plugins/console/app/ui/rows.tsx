import type { ReactNode } from 'react'

/** A short list of `Row` elements. If you need columns, use `Table`. */
export const Rows = ({ children }: { children: ReactNode }) => <ul className="rows">{children}</ul>

interface Props {
  /** An icon or an avatar. */
  readonly leading?: ReactNode
  readonly title: ReactNode
  readonly actions?: ReactNode
  /** A line or two under the title. */
  readonly children?: ReactNode
}

export const Row = ({ leading, title, actions, children }: Props) => (
  <li>
    {leading}
    <div className="rows-text">
      <div className="rows-title">{title}</div>
      {children && <div className="muted small">{children}</div>}
    </div>
    {actions && <div className="row">{actions}</div>}
  </li>
)
