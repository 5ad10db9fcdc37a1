// The steps around an import for a trial, which let a newer export take its place.
import { z } from 'zod'
import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import type { Change } from '../../platform/change.ts'
import type { Import } from '../../platform/database/generated/client.ts'
import { callImporter } from '../call-importer.ts'
import type { ImportContext, TrialIds } from '../context.ts'
import { saveExportedUsers } from '../exported-users.ts'
import type { ExportedFilter } from '../filters.ts'
import type { ImporterRowStore } from '../importer-rows.ts'
import type { LoadedImporter } from '../importers.ts'
import { migratePluginsThatAreOff } from '../steps.ts'
import { clearEarlierExport } from './clear.ts'
import { listExportRows, matchExportRows } from './match.ts'
import { noteDecisions, noteLosses } from './notes.ts'
import { restoreFilters, restoreSettings } from './restore.ts'
import { extendSnapshot, saveSnapshot, takeRowSnapshot } from './snapshot.ts'

const reservedIds = z.record(z.string(), z.object({ from: z.int(), to: z.int() }))
const earlierReport = z.object({ exportedAt: z.string() })

export const createTrialIds = (reserved: TrialIds['reserved'] = {}): TrialIds => ({
  reserved,
  kept: {},
  used: {},
  groupFilterIds: new Map(),
})

/** Returns undefined unless a trial is running whose import can be replaced. */
export async function loadTrialIds({ prisma }: Change): Promise<TrialIds | undefined> {
  const trial = await prisma.trial.findFirst({ where: { endedAt: null } })
  return trial?.reservedIds ? createTrialIds(reservedIds.parse(trial.reservedIds)) : undefined
}

interface TrialImport {
  /** The importers whose data of the earlier export is still there. */
  readonly unclearedSteps?: readonly string[]
  /** Call this when the export has been saved, and the importers have run. */
  finish(): Promise<void>
}

interface TrialImportOptions {
  readonly replacedImport: Import | null
  readonly filters: readonly ExportedFilter[]
  readonly importers: readonly LoadedImporter[]
  readonly importerRows: ImporterRowStore
  readonly progress: (message: string) => void
}

/** Returns the importers that have run but are no longer there. One that has not run has stored nothing. */
async function clearImporters(
  context: ImportContext,
  { finishedSteps }: Import,
  { importers, importerRows }: TrialImportOptions,
): Promise<string[]> {
  const finished = importers.filter(({ id }) => finishedSteps.includes(id))
  await migratePluginsThatAreOff(context, finished)
  for (const importer of finished.toReversed())
    await callImporter({ context, importer, importerRows }, (given) => importer.definition.clear(given))
  const missing = finishedSteps.filter((id) => id.includes('.') && !finished.some((each) => each.id === id))
  context.report.addNotes('uncleared_importers', missing)
  return missing
}

/** Makes room for the export, if it replaces an earlier one. */
export async function beginTrialImport(
  context: ImportContext & { readonly trial: TrialIds },
  options: TrialImportOptions,
): Promise<TrialImport> {
  const { change, source, report, trial } = context
  const { replacedImport, filters, progress } = options
  await listExportRows(context, filters)

  async function record(): Promise<void> {
    await takeRowSnapshot(change, 'rows_saved')
    await saveSnapshot(change, !replacedImport)
    await saveExportedUsers(context)
    await change.prisma.trial.updateMany({ where: { endedAt: null }, data: { reservedIds: trial.reserved } })
  }
  if (!replacedImport) {
    await takeRowSnapshot(change, 'rows_kept')
    return { finish: record }
  }

  progress('Removing the earlier export…')
  await matchExportRows(context, trial)
  const { exportedAt } = earlierReport.parse(replacedImport.report)
  if (source.exportedAt < new Date(exportedAt))
    report.addNotes('older_export', [`${source.exportedAt.toISOString()} is before ${exportedAt}`])
  await change.query(`CREATE TEMP TABLE rows_imported ON COMMIT DROP AS
    SELECT kind, id, label, fields FROM trial_rows WHERE status = 'imported'; ANALYZE rows_imported`)
  await takeRowSnapshot(change, 'rows_before')
  const catalogue = await loadFilterCatalogue(change, change.app.plugins)
  await noteDecisions(context)
  const unclearedSteps = await clearImporters(context, replacedImport, options)
  await clearEarlierExport(context, catalogue)
  await takeRowSnapshot(change, 'rows_kept')
  return {
    unclearedSteps,
    async finish() {
      await restoreFilters(context, catalogue)
      await record()
      await restoreSettings(context)
      await takeRowSnapshot(change, 'rows_after')
      await noteLosses(context)
    },
  }
}

export async function beginTrialCompletion(change: Change): Promise<TrialImport> {
  await takeRowSnapshot(change, 'rows_kept')
  return {
    async finish() {
      await takeRowSnapshot(change, 'rows_saved')
      await extendSnapshot(change)
    },
  }
}
