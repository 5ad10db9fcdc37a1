import { clamp, range } from 'es-toolkit'
import { useLayoutEffect, useRef, useState, type KeyboardEvent, type UIEvent } from 'react'

/** The height is in pixels. It is fixed, so that the position of a row is known without rendering the row. */
export const ROW_HEIGHT = 60

/** This is more rows than fit into the grid at its maximum height, so there are spare rows above and below. */
const RENDERED_ROW_COUNT = 28
const ROWS_ABOVE = 6

interface Cell {
  readonly row: number
  readonly column: number
}

/** Tracks which rows of a grid to render and which cell has the focus. The keys follow the ARIA grid pattern. */
export function useGrid(rowCount: number, columnCount: number) {
  const ref = useRef<HTMLDivElement>(null)
  const [topRow, setTopRow] = useState(0)
  const [wanted, setActive] = useState<Cell>({ row: 0, column: 0 })
  const wasMovedByKeyboard = useRef(false)
  const clampCell = ({ row, column }: Cell) => ({
    row: clamp(row, 0, rowCount - 1),
    column: clamp(column, 0, columnCount - 1),
  })
  const active = clampCell(wanted)

  useLayoutEffect(() => {
    if (!wasMovedByKeyboard.current) return
    wasMovedByKeyboard.current = false
    const cell = ref.current?.querySelector<HTMLElement>('[tabindex="0"]')
    cell?.focus({ preventScroll: true })
    cell?.scrollIntoView({ block: 'nearest', inline: 'nearest' })
  })

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    const { row, column } = active
    const page = Math.max(1, Math.floor(event.currentTarget.clientHeight / ROW_HEIGHT) - 1)
    const toEnd = event.ctrlKey || event.metaKey
    const moves: Record<string, Partial<Cell>> = {
      ArrowUp: { row: row - 1 },
      ArrowDown: { row: row + 1 },
      ArrowLeft: { column: column - 1 },
      ArrowRight: { column: column + 1 },
      PageUp: { row: row - page },
      PageDown: { row: row + page },
      Home: toEnd ? { row: 0, column: 0 } : { column: 0 },
      End: toEnd ? { row: rowCount, column: columnCount } : { column: columnCount },
    }
    const move = moves[event.key]
    if (!move || event.altKey) return
    event.preventDefault()
    wasMovedByKeyboard.current = true
    setActive(clampCell({ ...active, ...move }))
  }

  const from = clamp(topRow - ROWS_ABOVE, 0, Math.max(0, rowCount - 1))
  // The active row is rendered even when it is scrolled out of view, because it would otherwise lose the focus.
  const renderedRows = [
    ...new Set([...range(from, Math.min(rowCount, from + RENDERED_ROW_COUNT)), active.row]),
  ].toSorted((a, b) => a - b)
  const onScroll = ({ currentTarget }: UIEvent) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_HEIGHT))
  return { renderedRows, active, setActive, container: { ref, onScroll, onKeyDown } }
}
