import { useId, type ReactNode } from 'react'

interface Props {
  readonly title?: ReactNode
  readonly description?: ReactNode
  readonly actions?: ReactNode
  /** Removes the padding, so that a `Table` or `Rows` reaches the edges. */
  readonly flush?: boolean
  readonly children: ReactNode
}

/** For screen readers, a card with a title is a region with that name. */
export function Card({ title, description, actions, flush, children }: Props) {
  const id = useId()
  return (
    <section className="card" aria-labelledby={title ? id : undefined}>
      {(title || actions) && (
        <div className="card-header">
          <div>
            {title && <h2 id={id}>{title}</h2>}
            {description && <p className="muted">{description}</p>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </div>
      )}
      <div className={flush ? 'card-flush' : 'card-body'}>{children}</div>
    </section>
  )
}

/** Shows labelled values side by side. */
export const Facts = ({ facts }: { facts: readonly (readonly [label: string, value: ReactNode])[] }) => (
  <dl className="facts">
    {facts.map(([label, value], index) => (
      <div key={index}>
        <dt>{label}</dt>
        <dd>{value}</dd>
      </div>
    ))}
  </dl>
)
