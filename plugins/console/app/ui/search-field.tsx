import { Search } from 'lucide-react'
import { useEffect, useEffectEvent, useState } from 'react'

const DEBOUNCE_MS = 250

/** Returns the value as it was when it last stayed unchanged for `DEBOUNCE_MS`. */
export function useDebounced<Value>(value: Value): Value {
  const [debounced, setDebounced] = useState(value)
  useEffect(() => {
    const timer = setTimeout(() => setDebounced(value), DEBOUNCE_MS)
    return () => clearTimeout(timer)
  }, [value])
  return debounced
}

interface Props {
  readonly label: string
  readonly value: string
  readonly maxLength?: number | undefined
  /** Called when typing pauses. */
  readonly onChange: (value: string) => void
}

export function SearchField({ label, value, maxLength, onChange }: Props) {
  // This is the text being typed, until it has been passed to `onChange`.
  const [draft, setDraft] = useState<string>()
  const commit = useEffectEvent((text: string) => {
    onChange(text)
    setDraft(undefined)
  })
  useEffect(() => {
    if (draft === undefined) return undefined
    const timer = setTimeout(() => commit(draft), DEBOUNCE_MS)
    return () => clearTimeout(timer)
  }, [draft])

  return (
    <div className="search-field">
      <Search />
      <input
        className="input"
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={maxLength}
        value={draft ?? value}
        onChange={({ target }) => setDraft(target.value)}
      />
    </div>
  )
}
