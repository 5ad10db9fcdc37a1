// The part of an import that comes after the community is saved. A completion does what is left of it.
import {
  applyMigrations,
  listAppliedMigrations,
  lockMigrations,
  pendingMigrations,
} from '../platform/database/migrate.ts'
import { pluginMigrations, pluginSchemaName } from '../platform/plugins/host.ts'
import { editRules } from '../smart-groups/manage/rule-edits.ts'
import { importAutogroups } from './autogroups.ts'
import { callImporter } from './call-importer.ts'
import type { ImportContext } from './context.ts'
import type { ExportedFilter } from './filters.ts'
import type { ImporterRowStore } from './importer-rows.ts'
import type { LoadedImporter } from './importers.ts'
import { importMumblePasswords } from './mumble-passwords.ts'
import { importNameFormats } from './name-formats.ts'
import { translatePlaceholders } from './translate-filters.ts'

/**
 * Work that is done once for an installation: in its first import, or else in a completion. It finds what the export's
 * rows have become with `findImportedIds` or in the table `user_keys`, and must expect that some of it is deleted.
 */
interface ImportStep {
  /** The id is stored, so never change it. Only the ids of importers have a dot. */
  readonly id: string
  readonly run: (context: ImportContext) => Promise<void>
}

/** The server's own steps, which run before the importers. */
const CORE_STEPS: readonly ImportStep[] = [
  { id: 'autogroups', run: importAutogroups },
  { id: 'name-formats', run: importNameFormats },
  { id: 'mumble-passwords', run: importMumblePasswords },
]

interface StepOptions {
  readonly importers: readonly LoadedImporter[]
  readonly importerRows: ImporterRowStore
  readonly filters: readonly ExportedFilter[]
  /** The ids of the steps that have run for this installation. */
  readonly earlierSteps: readonly string[]
  readonly progress: (message: string) => void
}

/** A plugin that is off gets its tables within the import, so that a dry run leaves none behind. */
export async function migratePluginsThatAreOff(
  { change }: ImportContext,
  importers: readonly LoadedImporter[],
) {
  const off = new Set(importers.map(({ plugin }) => plugin)).difference(new Set(change.app.plugins.all))
  for (const set of pluginMigrations([...off])) {
    // The lock keeps other processes from starting until the import ends, so it is taken only if it is needed.
    if (pendingMigrations(set, await listAppliedMigrations(change, set.schema)).length === 0) continue
    await lockMigrations(change)
    await applyMigrations(change, set)
  }
}

const toImporterStep = (importer: LoadedImporter, importerRows: ImporterRowStore): ImportStep => ({
  id: importer.id,
  async run(context) {
    const { change, report } = context
    report.getImporterCounts(importer.id)
    await callImporter({ context, importer, importerRows }, (given) => importer.definition.run?.(given))
    // The forecast reads these tables before PostgreSQL could analyze them by itself.
    const tables = await change.tuples<[string]>(
      `SELECT format('%I.%I', schemaname, tablename) FROM pg_tables WHERE schemaname = $1`,
      [pluginSchemaName(importer.plugin.id)],
    )
    if (tables.length > 0) await change.query(`ANALYZE ${tables.join()}`)
  },
})

/** Makes the engine and the brake take a completion for an edit of each filter that is new or has new data. */
async function emitFilterEdits(
  { change }: ImportContext,
  translatedIds: readonly number[],
  importers: readonly LoadedImporter[],
): Promise<void> {
  const ids = await change.tuples<[string]>(
    `SELECT id::text FROM filters WHERE id = ANY($1) OR split_part(kind, '.', 1) = ANY($2) ORDER BY filters.id`,
    [translatedIds, importers.map(({ plugin }) => plugin.id)],
  )
  for (const [filterId] of ids) change.emit({ type: 'filter_saved', data: { filterId } })
}

/** Runs the steps that are due and translates filters. Returns the ids of all steps that have run by now. */
export async function runImportSteps(context: ImportContext, options: StepOptions): Promise<string[]> {
  const { importers, importerRows, filters, earlierSteps, progress } = options
  const isDue = ({ id }: { id: string }) => !earlierSteps.includes(id)
  const importersWithRows = importers.filter((importer) => importerRows.hasRowsFor(importer))
  const dueImporters = importersWithRows.filter(isDue)
  const steps = [
    ...CORE_STEPS.filter(isDue),
    ...dueImporters.map((importer) => toImporterStep(importer, importerRows)),
  ]
  await migratePluginsThatAreOff(context, importersWithRows)
  for (const step of steps) {
    progress(`Importing ${step.id}…`)
    await step.run(context)
  }

  const translate = () => translatePlaceholders(context, filters, importers, importerRows)
  if (context.isCompletion)
    await emitFilterEdits(context, await editRules(context.change, translate), dueImporters)
  else await translate()
  return [...earlierSteps, ...steps.map(({ id }) => id)]
}
