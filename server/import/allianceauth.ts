import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { refuse } from '../platform/errors.ts'
import { importServiceAccounts } from './accounts.ts'
import type { Bytes } from './decode.ts'
import { importFilters } from './filters.ts'
import { importGroups } from './groups.ts'
import type { Job } from './job.ts'
import { importOrganizations } from './organizations.ts'
import { permissionNames } from './permissions.ts'
import { readExport } from './read.ts'
import { Findings, type Report } from './report.ts'
import { importRequests } from './requests.ts'
import { review } from './review.ts'
import { importSmartGroups } from './smart-groups.ts'
import { importStates } from './states.ts'
import { importUsers } from './users.ts'

const SOURCE = 'allianceauth'
const ROWS_PER_MESSAGE = 100_000

export interface ImportOptions {
  readonly isDryRun?: boolean
  readonly progress?: (message: string) => void
}

async function save(job: Job, progress: (message: string) => void): Promise<void> {
  progress('Saving users and characters…')
  const permission = permissionNames(job)
  const organizations = await importOrganizations(job)
  const state = await importStates(job, organizations, permission)
  await importUsers(job, state, permission)

  progress('Saving groups and filters…')
  const group = await importGroups(job, state, permission)
  await importRequests(job, group)
  const filter = await importFilters(job, { ...organizations, group })
  await importSmartGroups(job, group, filter)
  await importServiceAccounts(job)
  await job.change.query(
    `ANALYZE users, passwords, contacts, organizations, characters, ownership_records, states, groups, memberships,
       group_requests, request_decisions, filters, smart_groups, grace_periods, service_accounts`,
  )
}

async function perform(change: Change, file: Bytes, options: ImportOptions): Promise<Report> {
  const { isDryRun = false, progress = () => undefined } = options
  const earlier = await change.prisma.import.findUnique({
    where: { source: SOURCE },
    select: { createdAt: true },
  })
  if (earlier) {
    refuse(
      'already_imported',
      `Alliance Auth was imported already, at ${earlier.createdAt.toISOString()}. To import again, start from an empty database.`,
    )
  }

  progress('Reading the export…')
  let announced = 0
  const source = await readExport(change, file, (rows) => {
    if (rows < announced + ROWS_PER_MESSAGE) return
    announced += ROWS_PER_MESSAGE
    progress(`Read ${announced.toLocaleString('en')} rows…`)
  })
  const findings = new Findings()
  const job = { change, source, findings }
  await save(job, progress)
  const unread = [...source.unread].filter(([, rows]) => rows > 0)
  findings.note('unread_models', unread.map(([model, rows]) => `${model}: ${rows}`).toSorted())

  progress('Working out the first run…')
  const firstRun = await review(job)
  const report = { source: SOURCE, isDryRun, imported: findings.imported, notes: findings.notes, firstRun }
  await change.prisma.import.create({ data: { source: SOURCE, report, createdAt: change.now } })
  change.emit({ type: 'community_imported', data: { source: SOURCE } })
  return report
}

/** Thrown to roll a dry run back. */
class Rehearsed extends Error {
  readonly report: Report

  constructor(report: Report) {
    super('The dry run has ended')
    this.report = report
  }
}

/** Brings a community over from the output of `manage.py dumpdata`: all of it or nothing. */
export async function importAllianceAuth(
  app: App,
  file: Bytes,
  options: ImportOptions = {},
): Promise<Report> {
  try {
    return await app.change(OPERATOR, async (change) => {
      const report = await perform(change, file, options)
      if (report.isDryRun) throw new Rehearsed(report)
      return report
    })
  } catch (error) {
    if (error instanceof Rehearsed) return error.report
    throw error
  }
}
