import type { ReactNode } from 'react'

export interface Column<Item> {
  readonly header: string
  readonly cell: (item: Item) => ReactNode
  /** An `actions` column goes at the end of the row, and its header is only for screen readers. */
  readonly kind?: 'number' | 'actions'
}

interface Props<Item> {
  /** The table's name for screen readers. */
  readonly label: string
  readonly rows: readonly Item[]
  readonly rowKey: (item: Item) => string
  readonly columns: readonly Column<Item>[]
  /** This is shown instead of the table when there are no rows. */
  readonly empty: ReactNode
}

/** In a narrow container, each row becomes a block. The first cell is its heading, and the other cells get labels. */
export function Table<Item>({ label, rows, rowKey, columns, empty }: Props<Item>) {
  if (rows.length === 0) return empty
  return (
    <div className="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ header, kind }, index) => (
              <th key={index} scope="col" data-kind={kind}>
                <span className={kind === 'actions' ? 'visually-hidden' : undefined}>{header}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((item) => (
            <tr key={rowKey(item)}>
              {columns.map(({ header, kind, cell }, index) => (
                <td key={index} data-kind={kind} data-label={header}>
                  <div>{cell(item)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}
