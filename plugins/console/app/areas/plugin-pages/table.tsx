import { ChevronLeft, ChevronRight } from 'lucide-react'
import { useRef } from 'react'
import { useLocation } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../../ui/button.tsx'
import { Empty } from '../../ui/empty.tsx'
import { focusListStart } from '../../ui/pagination.tsx'
import { Table, type Column } from '../../ui/table.tsx'
import { texts as uiTexts } from '../../ui/texts.ts'
import { CellValue } from './cell.tsx'
import { texts } from './texts.ts'
import type { Cell, TableBlock } from './types.ts'

interface Row {
  readonly index: number
  readonly cells: readonly Cell[]
}

export function PluginTable({ table, title }: { table: TableBlock; title: string }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const rows = table.rows.map((cells, index) => ({ index, cells }))
  const columns = table.columns.map((header, index): Column<Row> => {
    const values = rows.flatMap(({ cells }) => cells[index] ?? [])
    const isNumeric = values.length > 0 && values.every((value) => typeof value === 'number')
    return {
      header: header || t.actions,
      kind: header ? (isNumeric ? 'number' : undefined) : 'actions',
      cell({ cells }) {
        const cell = cells[index] ?? null
        return (header || cell !== null) && <CellValue cell={cell} />
      },
    }
  })
  return (
    <div className="plugin-table">
      <Table
        label={title}
        rows={rows}
        rowKey={({ index }) => String(index)}
        columns={columns}
        empty={<Empty title={table.empty ?? t.noRows} />}
      />
      <Paging tableKey={JSON.stringify([title, table.columns])} nextQueryString={table.nextQueryString} />
    </div>
  )
}

/** A plugin only names the next page, so the earlier pages of each table are kept in the history entry. */
function Paging({ tableKey, nextQueryString }: { tableKey: string; nextQueryString: string | null }) {
  const t = useTexts(uiTexts)
  const [path, navigate] = useLocation()
  const nav = useRef<HTMLElement>(null)
  const stacks = useHistoryState<Record<string, string[] | undefined> | null>()
  const earlier = stacks?.[tableKey] ?? []
  const previous = earlier.at(-1)
  if (previous === undefined && nextQueryString === null) return null

  function goToPage(search: string, stack: string[]) {
    if (nav.current?.parentElement) focusListStart(nav.current.parentElement)
    navigate(path + search, { state: { ...stacks, [tableKey]: stack } })
  }
  return (
    <nav ref={nav} className="pagination" aria-label={t.pages}>
      <Button
        size="small"
        icon={ChevronLeft}
        isDisabled={previous === undefined}
        onPress={() => goToPage(previous ?? '', earlier.slice(0, -1))}
      >
        {t.previous}
      </Button>
      <Button
        size="small"
        isDisabled={nextQueryString === null}
        onPress={() => goToPage(`?${nextQueryString}`, [...earlier, location.search])}
      >
        {t.next}
        <ChevronRight />
      </Button>
    </nav>
  )
}
