import { Link, useLocation } from 'wouter'
import type { Option } from './fields.tsx'

/** Links to the pages of one subject. Each tab is a page, and so has its own URL. */
export function Tabs({ label, tabs }: { label: string; tabs: readonly { href: string; title: string }[] }) {
  const [path] = useLocation()
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(({ href, title }) => (
        <Link key={href} href={href} aria-current={href === path && 'page'}>
          {title}
        </Link>
      ))}
    </nav>
  )
}

interface Props<Value extends string> {
  readonly label: string
  readonly options: readonly Option<Value>[]
  readonly value: string
  readonly onChange: (value: Value) => void
}

/** A segmented control, which selects one of a few options. It is used to filter lists. */
export function Segments<Value extends string>({ label, options, value, onChange }: Props<Value>) {
  return (
    <fieldset className="segments" aria-label={label}>
      {options.map((option) => (
        <button
          key={option.value}
          type="button"
          aria-pressed={option.value === value}
          onClick={() => onChange(option.value)}
        >
          {option.label}
        </button>
      ))}
    </fieldset>
  )
}
