// An account's row is also its job. Every write is made in a change, so a row read there is the latest.
import type { Account, ServiceGroup, ServiceUser } from '@muster-auth/sdk'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type { AccountPhase } from '../../platform/database/generated/client.ts'
import { toStorableJson } from '../../platform/database/json.ts'

/** What can be due for an active account, in the order in which it is done. */
export const TASKS = ['groups', 'nickname', 'validation'] as const

export type Task = (typeof TASKS)[number]

export interface Wanted {
  readonly groups: readonly ServiceGroup[]
  readonly nickname: string
}

/** schema.prisma describes the columns. */
export interface AccountRow {
  readonly serviceId: string
  readonly userId: number
  readonly username: string
  readonly externalId: string | null
  readonly phase: AccountPhase
  readonly applicant: ServiceUser | null
  readonly activatedAt: Date | null
  readonly isStale: boolean
  readonly wanted: Wanted | null
  readonly confirmedGroups: readonly ServiceGroup[] | null
  readonly displayName: string | null
  readonly tasks: readonly Task[]
  readonly refusals: Readonly<Partial<Record<Task, string>>>
  readonly attempts: number
  readonly nextAttemptAt: Date | null
  readonly lastError: string | null
  readonly isSyncing: boolean
  readonly leasedUntil: Date | null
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
  tasks: ['tasks', 'text[]'],
  refusals: ['refusals', 'jsonb'],
  attempts: ['attempts', 'int'],
  nextAttemptAt: ['next_attempt_at', 'timestamptz'],
  lastError: ['last_error', 'text'],
  isSyncing: ['is_syncing', 'boolean'],
  leasedUntil: ['leased_until', 'timestamptz'],
} satisfies Record<keyof AccountRow, [column: string, type: string]>)

const each = (write: (field: string, column: string, type: string) => string) =>
  COLUMNS.map(([field, [column, type]]) => write(field, column, type)).join(', ')

const SELECT = `SELECT ${each((field, column) => `${column} AS "${field}"`)} FROM service_accounts`

const UPSERT = `INSERT INTO service_accounts (${each((_, column) => column)})
  SELECT * FROM json_to_recordset($1) AS account(${each((field, _, type) => `"${field}" ${type}`)})
  ON CONFLICT (user_id, service_id) DO UPDATE SET ${each((_, column) => `${column} = excluded.${column}`)}`

/** Reads the rows that meet a condition in SQL, which may end with an order and a limit. */
export const selectAccounts = (db: Db, condition: string, values: unknown[]): Promise<AccountRow[]> =>
  db.query<AccountRow>(`${SELECT} WHERE ${condition}`, values)

/** The accounts of some users on a service, or of all, by user id. */
export const accountsOn = (db: Db, serviceId: string, userIds?: readonly number[]): Promise<AccountRow[]> =>
  selectAccounts(db, 'service_id = $1 AND ($2::int[] IS NULL OR user_id = ANY($2)) ORDER BY user_id', [
    serviceId,
    userIds,
  ])

export const accountOf = async (db: Db, serviceId: string, userId: number): Promise<AccountRow | undefined> =>
  (await accountsOn(db, serviceId, [userId]))[0]

/** Whether another user has this id on the service, even if only until their removal. */
export async function isAnothers(db: Db, { serviceId, userId, externalId }: AccountRow): Promise<boolean> {
  const where = { serviceId, externalId, userId: { not: userId } }
  return externalId !== null && (await db.prisma.serviceAccount.count({ where })) > 0
}

export async function saveAccounts(change: Change, rows: readonly AccountRow[]): Promise<void> {
  if (rows.length > 0) await change.query(UPSERT, [toStorableJson(rows)])
}

export async function dropAccounts(change: Change, serviceId: string, rows: readonly AccountRow[]) {
  if (rows.length === 0) return
  const userId = { in: rows.map((row) => row.userId) }
  await change.prisma.serviceAccount.deleteMany({ where: { serviceId, userId } })
}

export const isActive = (row: AccountRow): boolean => row.phase === 'active'

/** The fields of a row for which nothing is wanted, due or wrong. */
export const IDLE = {
  applicant: null,
  isStale: false,
  wanted: null,
  tasks: [],
  refusals: {},
  attempts: 0,
  nextAttemptAt: null,
  lastError: null,
} as const satisfies Partial<AccountRow>

export const toPluginAccount = ({ userId, username, externalId }: AccountRow): Account => ({
  userId: String(userId),
  username,
  externalId,
})
