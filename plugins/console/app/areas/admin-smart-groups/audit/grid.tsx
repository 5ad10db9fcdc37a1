import { memo, type ReactNode } from 'react'
import { useTexts } from '../../../i18n/texts.ts'
import { OutcomeIcon, type Outcome } from '../../../ui/outcome.tsx'
import { findResult, type AuditRow, type AuditColumn } from './rows.ts'
import { texts } from './texts.ts'
import { ROW_HEIGHT, useGrid } from './use-grid.ts'

interface Props {
  readonly columns: readonly AuditColumn[]
  readonly rows: readonly AuditRow[]
  /** The number of rows, including the rows that are still loading. */
  readonly total: number
  readonly onOpen: (row: AuditRow) => void
}

/** A grid with a row for each user and a column for each filter. Only the rows near the visible area are rendered. */
export function AuditGrid({ columns, rows, total, onOpen }: Props) {
  const t = useTexts(texts)
  const headers = [t.user, t.result, ...columns.map(({ name }) => name)]
  const { renderedRows, active, setActive, container } = useGrid(rows.length, headers.length)
  const gridTemplateColumns = `var(--first) 10rem ${'minmax(11rem, 1fr) '.repeat(columns.length)}`

  return (
    <div
      {...container}
      className="audit-grid"
      role="grid"
      tabIndex={-1}
      aria-label={t.grid}
      aria-describedby="audit-keys"
      aria-rowcount={total + 1}
      aria-readonly
    >
      <div
        role="rowgroup"
        style={{
          height: (rows.length + 1) * ROW_HEIGHT,
          gridTemplateColumns,
          minWidth: `calc(var(--first) + ${10 + 11 * columns.length}rem)`,
        }}
      >
        <div role="row" aria-rowindex={1} style={{ height: ROW_HEIGHT }}>
          {headers.map((header, index) => (
            <div key={index} role="columnheader" title={header}>
              <span>{header}</span>
            </div>
          ))}
        </div>
        {renderedRows.map(
          (index) =>
            rows[index] && (
              <GridRow
                key={rows[index].user.id}
                index={index}
                row={rows[index]}
                columns={columns}
                activeColumn={index === active.row ? active.column : undefined}
                onFocus={setActive}
                onOpen={onOpen}
              />
            ),
        )}
      </div>
    </div>
  )
}

interface RowProps extends Pick<Props, 'columns' | 'onOpen'> {
  readonly index: number
  readonly row: AuditRow
  readonly activeColumn: number | undefined
  readonly onFocus: (cell: { row: number; column: number }) => void
}

const GridRow = memo(function GridRow({ index, row, columns, activeColumn, onFocus, onOpen }: RowProps) {
  const t = useTexts(texts)
  const cell = (column: number, content: ReactNode, outcome?: Outcome) => (
    // oxlint-disable-next-line jsx-a11y/no-static-element-interactions -- it has one of two roles
    <div
      key={column}
      role={column === 0 ? 'rowheader' : 'gridcell'}
      tabIndex={column === activeColumn ? 0 : -1}
      data-outcome={outcome}
      onFocus={() => onFocus({ row: index, column })}
      onClick={() => onOpen(row)}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' && event.key !== ' ') return
        event.preventDefault()
        onOpen(row)
      }}
    >
      {outcome && <OutcomeIcon outcome={outcome} />}
      <span>{content}</span>
    </div>
  )

  return (
    <div role="row" aria-rowindex={index + 2} style={{ top: (index + 1) * ROW_HEIGHT, height: ROW_HEIGHT }}>
      {cell(
        0,
        <>
          <strong>{row.user.username}</strong>{' '}
          <span className="muted">{row.isMember ? t.member : t.outsider}</span>
        </>,
      )}
      {cell(1, row.barrier?.text ?? t.outcomes[row.outcome], row.outcome)}
      {columns.map((column, columnIndex) => {
        const result = findResult(row, column)
        return cell(columnIndex + 2, result?.message.text, result?.outcome)
      })}
    </div>
  )
})
