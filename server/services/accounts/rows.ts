// Reads `service_accounts`, which write.ts writes. A row also stores the work that is due for its account, so the table is
// the worker's queue. Every write happens in a change, so a row that is read in a change is up to date.
import type { Account, ServiceGroup, ServiceUser } from '@muster-auth/sdk'
import { systemActor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import type { AccountPhase } from '../../platform/database/generated/client.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'

/** The maximum number of accounts in one change. It is limited because every other change has to wait. */
export const SERVICE_BATCH_SIZE = 500

export const SERVICES_ACTOR = systemActor('services')

/** The tasks that can be due for an active account, in the order in which the worker does them. */
export const SERVICE_TASKS = ['groups', 'nickname', 'validation'] as const

export type ServiceTask = (typeof SERVICE_TASKS)[number]

/** The groups and nickname that an account should have on its service. */
export interface WantedValues {
  readonly groups: readonly ServiceGroup[]
  readonly nickname: string
}

/** A user's account on a service. The model `ServiceAccount` in schema.prisma describes the columns. */
export interface ServiceAccountRow {
  readonly serviceId: string
  readonly userId: number
  readonly username: string
  readonly externalId: string | null
  readonly phase: AccountPhase
  readonly applicant: ServiceUser | null
  readonly activatedAt: Date | null
  readonly isStale: boolean
  readonly wanted: WantedValues | null
  readonly confirmedGroups: readonly ServiceGroup[] | null
  readonly displayName: string | null
  readonly hasLostPassword: boolean
  /** The hash that goes with this name is not a field, so that it cannot leak. Saving null here deletes it. */
  readonly importedUsername: string | null
  readonly tasks: readonly ServiceTask[]
  readonly refusals: Readonly<Partial<Record<ServiceTask, string>>>
  readonly attempts: number
  readonly nextAttemptAt: Date | null
  readonly lastError: string | null
  readonly isSyncing: boolean
  readonly leasedUntil: Date | null
  readonly origin: ChangeOrigin | null
  readonly editId: string | null
  readonly lostAccessAt: Date | null
  readonly closingReason: string | null
  readonly translatableClosingReason: unknown
  readonly closesAt: Date | null
  readonly checkClosingAt: Date | null
}

const COLUMNS = Object.entries({
  serviceId: ['service_id', 'text'],
  userId: ['user_id', 'int'],
  username: ['username', 'text'],
  externalId: ['external_id', 'text'],
  phase: ['phase', 'account_phase'],
  applicant: ['applicant', 'jsonb'],
  activatedAt: ['activated_at', 'timestamptz'],
  isStale: ['is_stale', 'boolean'],
  wanted: ['wanted', 'jsonb'],
  confirmedGroups: ['confirmed_groups', 'jsonb'],
  displayName: ['display_name', 'text'],
  hasLostPassword: ['has_lost_password', 'boolean'],
  importedUsername: ['imported_username', 'text'],
  tasks: ['tasks', 'text[]'],
  refusals: ['refusals', 'jsonb'],
  attempts: ['attempts', 'int'],
  nextAttemptAt: ['next_attempt_at', 'timestamptz'],
  lastError: ['last_error', 'text'],
  isSyncing: ['is_syncing', 'boolean'],
  leasedUntil: ['leased_until', 'timestamptz'],
  origin: ['origin', 'text'],
  editId: ['edit_id', 'text'],
  lostAccessAt: ['lost_access_at', 'timestamptz'],
  closingReason: ['closing_reason', 'text'],
  translatableClosingReason: ['translatable_closing_reason', 'json'],
  closesAt: ['closes_at', 'timestamptz'],
  checkClosingAt: ['check_closing_at', 'timestamptz'],
} satisfies Record<keyof ServiceAccountRow, [column: string, type: string]>)

const joinColumns = (format: (field: string, column: string, type: string) => string) =>
  COLUMNS.map(([field, [column, type]]) => format(field, column, type)).join(', ')

const SELECT = `SELECT ${joinColumns((field, column) => `${column} AS "${field}"`)} FROM service_accounts`

export const UPSERT_ACCOUNTS_SQL = `INSERT INTO service_accounts (${joinColumns((_, column) => column)})
  SELECT * FROM json_to_recordset($1) AS account(${joinColumns((field, _, type) => `"${field}" ${type}`)})
  ON CONFLICT (user_id, service_id) DO UPDATE SET ${joinColumns((_, column) => `${column} = excluded.${column}`)},
    imported_password_hash = CASE WHEN excluded.imported_username IS NOT NULL THEN service_accounts.imported_password_hash END`

/** Reads the rows that meet an SQL condition. The condition may end with ORDER BY and LIMIT. */
export const selectServiceAccounts = (
  db: Db,
  condition: string,
  values: unknown[],
): Promise<ServiceAccountRow[]> => db.query<ServiceAccountRow>(`${SELECT} WHERE ${condition}`, values)

/** Lists the accounts on a service, ordered by user id. Without `userIds`, it lists the accounts of all users. */
export const listServiceAccounts = (
  db: Db,
  serviceId: string,
  userIds?: readonly number[],
): Promise<ServiceAccountRow[]> =>
  selectServiceAccounts(db, 'service_id = $1 AND ($2::int[] IS NULL OR user_id = ANY($2)) ORDER BY user_id', [
    serviceId,
    userIds,
  ])

export const findServiceAccount = async (
  db: Db,
  serviceId: string,
  userId: number,
): Promise<ServiceAccountRow | undefined> => (await listServiceAccounts(db, serviceId, [userId]))[0]

const DUE = 'service_id = $1 AND next_attempt_at <= $2 AND (leased_until IS NULL OR leased_until <= $2)'

/**
 * Lists the accounts that the worker should handle next, with the longest wait first. If any removal is due, the
 * list has only removals.
 */
export async function listDueAccounts(
  app: App,
  db: Db,
  serviceId: string,
  limit: number,
): Promise<ServiceAccountRow[]> {
  const rows = await selectServiceAccounts(
    db,
    `${DUE} ORDER BY phase = 'active', next_attempt_at, user_id LIMIT $3`,
    [serviceId, app.now(), limit],
  )
  const removals = rows.filter(({ phase }) => phase !== 'active')
  return removals.length > 0 ? removals : rows
}

/** Whether another user's account on the service has this external id, even an account that is being removed. */
export async function isExternalIdTaken(
  db: Db,
  { serviceId, userId, externalId }: ServiceAccountRow,
): Promise<boolean> {
  const where = { serviceId, externalId, userId: { not: userId } }
  return externalId !== null && (await db.prisma.serviceAccount.count({ where })) > 0
}

export const isActive = (row: ServiceAccountRow): boolean => row.phase === 'active'

/** The field values of a row that is not about to be closed. */
export const NOT_CLOSING_FIELDS = {
  origin: null,
  editId: null,
  lostAccessAt: null,
  closingReason: null,
  translatableClosingReason: null,
  closesAt: null,
  checkClosingAt: null,
} as const satisfies Partial<ServiceAccountRow>

/** The field values of a row that has no wanted values, no work due and no errors. */
export const IDLE_FIELDS = {
  ...NOT_CLOSING_FIELDS,
  applicant: null,
  isStale: false,
  wanted: null,
  hasLostPassword: false,
  importedUsername: null,
  tasks: [],
  refusals: {},
  attempts: 0,
  nextAttemptAt: null,
  lastError: null,
} as const satisfies Partial<ServiceAccountRow>

export const toPluginAccount = ({ userId, username, externalId }: ServiceAccountRow): Account => ({
  userId: String(userId),
  username,
  externalId,
})
