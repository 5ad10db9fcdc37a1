import { useState, type ReactNode } from 'react'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../../ui/button.tsx'
import { texts } from './texts.ts'

/** Tracks the selected rows of a table. They stay selected while the user pages and searches. */
export function useSelection<Item>(getKey: (item: Item) => string) {
  const [items, setItems] = useState<readonly Item[]>([])
  const keys = new Set(items.map(getKey))
  return {
    items,
    has: (item: Item) => keys.has(getKey(item)),
    set(changed: readonly Item[], isOn: boolean) {
      const changedKeys = new Set(changed.map(getKey))
      setItems([...items.filter((item) => !changedKeys.has(getKey(item))), ...(isOn ? changed : [])])
    },
  }
}

type Selection<Item> = ReturnType<typeof useSelection<Item>>

export function SelectionCheckbox<Item>({
  selection,
  item,
  name,
}: {
  selection: Selection<Item>
  item: Item
  name: string
}) {
  const t = useTexts(texts)
  return (
    <input
      type="checkbox"
      aria-label={t.select(name)}
      checked={selection.has(item)}
      onChange={({ target }) => selection.set([item], target.checked)}
    />
  )
}

/** The bar above a table whose rows have a `SelectionCheckbox`. Its children are the actions. */
export function SelectionBar<Item>(props: {
  selection: Selection<Item>
  rows: readonly Item[]
  children?: ReactNode
}) {
  const { selection, rows } = props
  const t = useTexts(texts)
  const count = selection.items.length
  if (rows.length === 0 && count === 0) return null
  return (
    <div className="selection-bar row">
      <label className="row small">
        <input
          type="checkbox"
          checked={rows.length > 0 && rows.every(selection.has)}
          onChange={({ target }) => selection.set(rows, target.checked)}
        />
        {t.selectPage}
      </label>
      {count > 0 && (
        <Button size="small" variant="quiet" onPress={() => selection.set(selection.items, false)}>
          {t.deselect(count)}
        </Button>
      )}
      {props.children}
    </div>
  )
}
