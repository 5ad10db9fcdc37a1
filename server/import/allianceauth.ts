import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { withSearchUpdatedOnce } from '../platform/database/search.ts'
import { refuse } from '../platform/errors.ts'
import { HOUR } from '../platform/time.ts'
import { startTrial } from '../trial/start.ts'
import { IMPORT_SOURCE, type ImportContext } from './context.ts'
import type { ByteStream } from './decode.ts'
import { importFilters, loadExportedFilters, type ExportedFilter } from './filters.ts'
import { importRequests } from './group-requests.ts'
import { importGroups } from './groups.ts'
import { markHalfRegisteredUsers } from './half-registered.ts'
import { ImporterRowStore } from './importer-rows.ts'
import { loadImporters } from './importers.ts'
import { saveKeysOfNewImport } from './keys.ts'
import { matchEarlierImport } from './match-earlier-import.ts'
import { importOrganizations } from './organizations.ts'
import { createPermissionResolver } from './permissions.ts'
import { previewRules } from './preview-rules.ts'
import { readExport } from './read-export.ts'
import {
  beginTrialCompletion,
  beginTrialImport,
  createTrialIds,
  loadTrialIds,
} from './replacement/trial-import.ts'
import { ImportReportBuilder, type ImportReport } from './report.ts'
import { importServiceAccounts } from './service-accounts.ts'
import { importSmartGroups } from './smart-groups.ts'
import { importStates } from './states.ts'
import { runImportSteps } from './steps.ts'
import { noteUnreadModels } from './unread-models.ts'
import { importUsers } from './users.ts'

const ROWS_PER_PROGRESS_MESSAGE = 100_000

interface ImportOptions {
  readonly isDryRun?: boolean | undefined
  /** Adds to an earlier import of the same community what it could not bring over. */
  readonly isCompletion?: boolean | undefined
  /** Starts a trial in the same transaction, so that no server ever acts on what is imported. During a trial, it replaces the import. */
  readonly isTrial?: boolean | undefined
  readonly progress?: (message: string) => void
}

async function saveCommunity(
  context: ImportContext,
  filters: readonly ExportedFilter[],
  progress: (message: string) => void,
): Promise<void> {
  progress('Saving users and characters…')
  const resolvePermission = createPermissionResolver(context)
  const organizations = await importOrganizations(context)
  const resolveState = await importStates(context, organizations, resolvePermission)
  await withSearchUpdatedOnce(context.change, async () => {
    await importUsers(context, resolveState, resolvePermission)
    await markHalfRegisteredUsers(context)

    progress('Saving groups and filters…')
    const resolveGroup = await importGroups(context, resolveState, resolvePermission)
    await importRequests(context, resolveGroup)
    const resolveFilter = await importFilters(context, filters, { ...organizations, group: resolveGroup })
    await importSmartGroups(context, resolveGroup, resolveFilter)
    await importServiceAccounts(context)
    await saveKeysOfNewImport(context, { state: resolveState, group: resolveGroup, filter: resolveFilter })
  })
  await context.change.query(
    `ANALYZE users, passwords, contacts, organizations, characters, ownership_records, states, groups, memberships,
       group_requests, request_decisions, filters, smart_groups, grace_periods, service_accounts`,
  )
}

/** A completion needs an earlier import. Any other import must have none, unless it replaces that of a trial. */
async function loadEarlierImport(
  { prisma }: Change,
  { isCompletion, isTrial }: ImportOptions,
  isReplaceable: boolean,
) {
  const earlier = await prisma.import.findUnique({ where: { source: IMPORT_SOURCE } })
  if (!earlier && isCompletion)
    refuse('not_imported', 'There is no import to complete. Run the command without --complete.')
  if (!earlier || isCompletion || (isTrial && isReplaceable)) return earlier
  const advice = isReplaceable
    ? 'To replace the community of the running trial with this export, add --trial.'
    : 'Only a trial can be replaced, and this community has been live. To import again, start from an empty database.'
  return refuse(
    'already_imported',
    `Alliance Auth was imported already, at ${earlier.createdAt.toISOString()}. To bring over the filters and data that were left out then, add --complete. ${advice}`,
  )
}

async function runImport(change: Change, file: ByteStream, options: ImportOptions): Promise<ImportReport> {
  const { isDryRun = false, isCompletion = false, progress = () => undefined } = options
  const runningTrial = await loadTrialIds(change)
  const stored = await loadEarlierImport(change, options, runningTrial !== undefined)
  const [earlierImport, replacedImport] = isCompletion ? [stored, null] : [null, stored]
  const builder = new ImportReportBuilder()
  const importers = await loadImporters(change.app)
  const importerRows = new ImporterRowStore(change, builder, importers)

  if (options.isTrial) await startTrial(change)

  progress('Reading the export…')
  let reportedRows = 0
  const source = await readExport(file, {
    change,
    report: builder,
    importerRows,
    progress(rows) {
      if (rows < reportedRows + ROWS_PER_PROGRESS_MESSAGE) return
      reportedRows += ROWS_PER_PROGRESS_MESSAGE
      progress(`Read ${reportedRows.toLocaleString('en')} rows…`)
    },
  })
  const trial = options.isTrial && !isCompletion ? (runningTrial ?? createTrialIds()) : undefined
  const context = {
    change,
    source,
    report: builder,
    isCompletion,
    filterFaults: new Map<number, string>(),
    trial,
  }
  const filters = await loadExportedFilters(context)
  const trialImport = trial
    ? await beginTrialImport(
        { ...context, trial },
        { replacedImport, filters, importers, importerRows, progress },
      )
    : runningTrial && (await beginTrialCompletion(change))
  const earlierSteps = earlierImport?.finishedSteps ?? trialImport?.unclearedSteps ?? []
  if (earlierImport) await matchEarlierImport(context, earlierImport, filters)
  else await saveCommunity(context, filters, progress)
  const finishedSteps = await runImportSteps(context, {
    importers,
    importerRows,
    filters,
    earlierSteps,
    progress,
  })
  await trialImport?.finish()
  await noteUnreadModels(context, importers)

  progress('Working out the first run…')
  const firstRun = await previewRules(context)
  const report = {
    source: IMPORT_SOURCE,
    isDryRun,
    isCompletion,
    isReplacement: replacedImport !== null,
    exportedAt: source.exportedAt.toISOString(),
    imported: builder.imported,
    importers: builder.importers,
    notes: builder.notes,
    firstRun,
  }
  if (earlierImport) {
    const data = { finishedSteps, completionReport: report }
    await change.prisma.import.update({ where: { source: IMPORT_SOURCE }, data })
  } else {
    await change.prisma.import.create({
      data: { source: IMPORT_SOURCE, report, finishedSteps, createdAt: change.now },
    })
    change.emit({ type: 'community_imported', data: { source: IMPORT_SOURCE } })
  }
  return report
}

/** A dry run throws this error to roll its transaction back. */
class DryRunRollback extends Error {
  readonly report: ImportReport

  constructor(report: ImportReport) {
    super('The dry run has ended')
    this.report = report
  }
}

const IMPORT_TIMEOUT_MS = 6 * HOUR

/** Imports a community from the output of `manage.py dumpdata`, in one transaction. */
export async function importAllianceAuth(
  app: App,
  file: ByteStream,
  options: ImportOptions = {},
): Promise<ImportReport> {
  try {
    return await app.change(
      OPERATOR,
      async (change) => {
        const report = await runImport(change, file, options)
        if (report.isDryRun) throw new DryRunRollback(report)
        return report
      },
      { holder: 'the import', timeoutMs: IMPORT_TIMEOUT_MS },
    )
  } catch (error) {
    if (error instanceof DryRunRollback) return error.report
    throw error
  }
}
