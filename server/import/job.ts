import type { Change } from '../platform/change.ts'
import type { Export } from './read.ts'
import type { Findings, NoteCode } from './report.ts'

/** What every step of an import works with. */
export interface Job {
  readonly change: Change
  readonly source: Export
  readonly findings: Findings
}

/** Runs an INSERT, and counts its rows for the report. */
export async function insert({ change, findings }: Job, what: string, statement: string, values?: unknown[]) {
  const [row] = await change.tuples<[number]>(
    `WITH inserted AS (${statement} RETURNING 1) SELECT count(*)::int FROM inserted`,
    values,
  )
  findings.imported[what] = row?.[0] ?? 0
}

/** Notes each text that a query selects. */
export async function noteRows({ change, findings }: Job, code: NoteCode, query: string, values?: unknown[]) {
  findings.note(code, (await change.tuples<[string]>(query, values)).flat())
}
