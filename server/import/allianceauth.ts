import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { withSearchUpdatedOnce } from '../platform/database/search.ts'
import { refuse } from '../platform/errors.ts'
import { HOUR } from '../platform/time.ts'
import { importAutogroups } from './autogroups.ts'
import type { ImportContext } from './context.ts'
import type { ByteStream } from './decode.ts'
import { importFilters } from './filters.ts'
import { importRequests } from './group-requests.ts'
import { importGroups } from './groups.ts'
import { importOrganizations } from './organizations.ts'
import { createPermissionResolver } from './permissions.ts'
import { previewRules } from './preview-rules.ts'
import { readExport } from './read-export.ts'
import { ImportReportBuilder, type ImportReport } from './report.ts'
import { importServiceAccounts } from './service-accounts.ts'
import { importSmartGroups } from './smart-groups.ts'
import { importStates } from './states.ts'
import { importUsers } from './users.ts'

const SOURCE = 'allianceauth'
const ROWS_PER_PROGRESS_MESSAGE = 100_000

interface ImportOptions {
  readonly isDryRun?: boolean
  readonly progress?: (message: string) => void
}

async function saveCommunity(context: ImportContext, progress: (message: string) => void): Promise<void> {
  progress('Saving users and characters…')
  const resolvePermission = createPermissionResolver(context)
  const organizations = await importOrganizations(context)
  const resolveState = await importStates(context, organizations, resolvePermission)
  await withSearchUpdatedOnce(context.change, async () => {
    await importUsers(context, resolveState, resolvePermission)

    progress('Saving groups and filters…')
    const resolveGroup = await importGroups(context, resolveState, resolvePermission)
    await importRequests(context, resolveGroup)
    const resolveFilter = await importFilters(context, { ...organizations, group: resolveGroup })
    await importSmartGroups(context, resolveGroup, resolveFilter)
    await importAutogroups(context, { ...organizations, state: resolveState, group: resolveGroup })
    await importServiceAccounts(context)
  })
  await context.change.query(
    `ANALYZE users, passwords, contacts, organizations, characters, ownership_records, states, groups, memberships,
       group_requests, request_decisions, filters, smart_groups, grace_periods, service_accounts`,
  )
}

async function runImport(change: Change, file: ByteStream, options: ImportOptions): Promise<ImportReport> {
  const { isDryRun = false, progress = () => undefined } = options
  const earlierImport = await change.prisma.import.findUnique({
    where: { source: SOURCE },
    select: { createdAt: true },
  })
  if (earlierImport) {
    refuse(
      'already_imported',
      `Alliance Auth was imported already, at ${earlierImport.createdAt.toISOString()}. To import again, start from an empty database.`,
    )
  }

  progress('Reading the export…')
  let reportedRows = 0
  const source = await readExport(change, file, (rows) => {
    if (rows < reportedRows + ROWS_PER_PROGRESS_MESSAGE) return
    reportedRows += ROWS_PER_PROGRESS_MESSAGE
    progress(`Read ${reportedRows.toLocaleString('en')} rows…`)
  })
  const builder = new ImportReportBuilder()
  const context = { change, source, report: builder }
  await saveCommunity(context, progress)
  const unread = [...source.unreadCounts].filter(([, rows]) => rows > 0)
  builder.addNotes('unread_models', unread.map(([model, rows]) => `${model}: ${rows}`).toSorted())

  progress('Working out the first run…')
  const firstRun = await previewRules(context)
  const report = { source: SOURCE, isDryRun, imported: builder.imported, notes: builder.notes, firstRun }
  await change.prisma.import.create({ data: { source: SOURCE, report, createdAt: change.now } })
  change.emit({ type: 'community_imported', data: { source: SOURCE } })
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
