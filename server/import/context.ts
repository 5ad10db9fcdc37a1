import type { Change } from '../platform/change.ts'
import type { ParsedExport } from './read-export.ts'
import type { ImportReportBuilder, ImportNoteCode } from './report.ts'

/** The state that all steps of an import share. */
export interface ImportContext {
  readonly change: Change
  readonly source: ParsedExport
  readonly report: ImportReportBuilder
}

/** Runs an INSERT, and adds the number of inserted rows to the report under `countName`. */
export async function insertAndCount(
  { change, report }: ImportContext,
  countName: string,
  statement: string,
  values?: unknown[],
) {
  const [row] = await change.tuples<[number]>(
    `WITH inserted AS (${statement} RETURNING 1) SELECT count(*)::int FROM inserted`,
    values,
  )
  report.imported[countName] = row?.[0] ?? 0
}

/** Runs a query that returns one text column, and adds each row to the report as a note. */
export async function addNotesFromQuery(
  { change, report }: ImportContext,
  code: ImportNoteCode,
  query: string,
  values?: unknown[],
) {
  report.addNotes(code, (await change.tuples<[string]>(query, values)).flat())
}
