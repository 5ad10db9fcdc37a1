import { findResult, type AuditRow, type AuditColumn } from './rows.ts'

const removeControls = (text: string) =>
  text.replaceAll(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]+/gu, ' ').trim()

/**
 * A cell that starts like a formula gets an apostrophe, so that spreadsheets do not run it. Every cell is quoted,
 * because some spreadsheets split at ";".
 */
function escapeCell(value: string): string {
  const text = removeControls(value)
  return `"${/^[=+\-@＝＋－＠]/.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`
}

/** The columns match `muster audit --format csv`, so that the same spreadsheet can read both files. */
function toCsv(columns: readonly AuditColumn[], rows: readonly AuditRow[]): string {
  const lines = [
    ['username', 'member', 'outcome', 'barrier', ...columns.flatMap(({ name }) => [name, `${name}: why`])],
    ...rows.map((row) => [
      row.user.username,
      row.isMember ? 'yes' : 'no',
      row.outcome,
      row.barrier?.text ?? '',
      ...columns
        .map((column) => findResult(row, column))
        .flatMap((result) => [result?.outcome ?? '', result?.message.text ?? '']),
    ]),
  ]
  // The byte-order mark tells Excel that this is UTF-8.
  return `\uFEFF${lines.map((cells) => `${cells.map(escapeCell).join(',')}\r\n`).join('')}`
}

export function downloadCsv(name: string, columns: readonly AuditColumn[], rows: readonly AuditRow[]): void {
  const href = URL.createObjectURL(new Blob([toCsv(columns, rows)], { type: 'text/csv' }))
  Object.assign(document.createElement('a'), { href, download: `${removeControls(name)}.csv` }).click()
  // Some browsers read the blob only after the click has been handled.
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
