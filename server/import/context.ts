import type { Change } from '../platform/change.ts'
import { IMPORT_LIMITS } from './limits.ts'
import type { ParsedExport } from './read-export.ts'
import type { ImportReportBuilder, ImportNoteCode } from './report.ts'

export const IMPORT_SOURCE = 'allianceauth'

export type NumberedTable = 'users' | 'groups' | 'states' | 'filters'

/** What lets the rows of a trial's exports keep their ids. */
export interface TrialIds {
  /** The ids above `from` and up to `to` are kept free for the rows of exports. The first import chooses them. */
  readonly reserved: Partial<Record<NumberedTable, { readonly from: number; readonly to: number }>>
  /** The ids of the rows that an earlier export had too, by row key or else by natural key. */
  readonly kept: Partial<Record<NumberedTable, ReadonlyMap<string, number>>>
  /** The ids that the rows of earlier exports have had. */
  readonly used: Partial<Record<NumberedTable, ReadonlySet<number>>>
  /** The ids of the filters that importers have made for groups, by the id of the group. */
  readonly groupFilterIds: Map<number, number>
}

/** The state that all steps of an import share. */
export interface ImportContext {
  readonly change: Change
  readonly source: ParsedExport
  readonly report: ImportReportBuilder
  /** True if the community was imported earlier. Its admins may have changed or deleted anything since. */
  readonly isCompletion: boolean
  /** Why a filter could not be translated, by its id. */
  readonly filterFaults: Map<number, string>
  /** Set if the import is for a trial, and so may be replaced. */
  readonly trial?: TrialIds | undefined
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

/** Inserts rows that consist of integers. Prisma's `createMany` needs far more memory for each row. */
export async function insertLinks(
  { change }: ImportContext,
  tableAndColumns: string,
  links: readonly (readonly number[])[],
) {
  const columns = links[0]?.map((_, index) => links.map((link) => link[index]))
  if (!columns) return
  const arrays = columns.map((_, index) => `$${index + 1}::int[]`)
  await change.query(`INSERT INTO ${tableAndColumns} SELECT * FROM unnest(${arrays.join()})`, columns)
}

/**
 * Runs a query that returns one text column, and adds each row to the report as a note. Rows that the report
 * has no room for are only counted.
 */
export async function addNotesFromQuery(
  { change, report }: ImportContext,
  code: ImportNoteCode,
  query: string,
  values?: unknown[],
) {
  const rows = await change.tuples<[item: string, total: number]>(
    `WITH notes(item) AS (${query})
     SELECT item, total FROM (
       SELECT item, count(*) OVER ()::int AS total, sum(length(item)) OVER (ROWS UNBOUNDED PRECEDING) AS length
       FROM notes
     ) measured WHERE length <= ${IMPORT_LIMITS.reportLength}`,
    values,
  )
  report.addNotes(
    code,
    rows.map(([item]) => item),
    rows[0]?.[1],
  )
}
