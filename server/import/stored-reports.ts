// Reads the reports that imports have stored. Those of release 0.1.0 lack most fields.
import { lowerCase } from 'es-toolkit'
import { z } from 'zod'
import type { Db } from '../platform/database/client.ts'
import { IMPORT_SOURCE } from './context.ts'
import { findNoteSeverity, NOTE_SEVERITIES } from './report.ts'

const names = z.array(z.string())
const counts = z.record(z.string(), z.number())

const storedNote = z
  .object({
    code: z.string(),
    severity: z.enum(NOTE_SEVERITIES).optional(),
    summary: z.string(),
    items: names,
    omitted: z.number().default(0),
  })
  .transform((note) => ({ ...note, severity: note.severity ?? findNoteSeverity(note.code) }))

const storedFirstRun = z.object({
  group: z.string(),
  add: names,
  remove: names,
  grace: names,
  omitted: counts.default({}),
  unavailableFilters: names.default([]),
  hasUnknowns: z.boolean().default(false),
})

const storedReport = z
  .object({
    isCompletion: z.boolean().default(false),
    exportedAt: z.coerce.date().optional(),
    imported: counts,
    importers: z.array(z.object({ imported: counts })).default([]),
    notes: z.array(storedNote),
    firstRun: z.array(storedFirstRun),
  })
  .transform(({ imported, importers, notes, ...report }) => ({
    ...report,
    counts: [
      ...Object.entries(imported).map(([name, count]) => ({ label: lowerCase(name), count })),
      ...importers.flatMap((each) =>
        Object.entries(each.imported).map(([label, count]) => ({ label, count })),
      ),
    ],
    notes: NOTE_SEVERITIES.flatMap((severity) => notes.filter((note) => note.severity === severity)),
    // Release 0.1.0 stored no time either, and gave a group that it could not evaluate as one without changes.
    marksBlockedGroups: report.exportedAt !== undefined,
  }))

export type StoredImportReport = z.output<typeof storedReport> & { readonly importedAt: Date }

/** Returns the report of the last completion, if there was one, and then that of the import. */
export async function loadImportReports({ prisma }: Db): Promise<StoredImportReport[]> {
  const stored = await prisma.import.findUnique({ where: { source: IMPORT_SOURCE } })
  if (!stored) return []
  return [stored.completionReport, stored.report].flatMap((report) =>
    report ? { ...storedReport.parse(report), importedAt: stored.createdAt } : [],
  )
}
