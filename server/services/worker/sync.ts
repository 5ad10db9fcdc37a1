// Syncs a batch of active accounts: it calls the service's hooks for their due tasks, and then saves the results.
import { ServiceError, type ServiceContext } from '@muster-auth/sdk'
import { isEqual } from 'es-toolkit'
import { notify } from '../../notifications/notify.ts'
import type { Change } from '../../platform/change.ts'
import { formatMessage } from '../../platform/message.ts'
import { applyAccountSightings, describeGoneAccount } from '../accounts/gone.ts'
import {
  isActive,
  listServiceAccounts,
  SERVICE_TASKS,
  toPluginAccount,
  type ServiceAccountRow,
  type ServiceTask,
} from '../accounts/rows.ts'
import { withFailedAttempt } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import {
  callServiceHook,
  handleServiceError,
  logServiceFailures,
  type ServiceCallContext,
  type ServiceCallResult,
} from '../hook-calls.ts'
import { parseBooleanResult, parseNicknameResult, type ServiceAccountRename } from '../hook-results.ts'
import type { Service } from '../registry.ts'

/** The accounts that the worker has claimed for one step. Either all of them are active, or all are to be removed. */
export interface SyncBatch extends ServiceCallContext {
  readonly rows: readonly ServiceAccountRow[]
  /** Check this before each call. Once it returns false, the remaining work waits for another batch. */
  canCall(): Promise<boolean>
  /** Runs `save` in a change. If the server has lost the worker's lock, the tasks are queued again instead. */
  saveResults(save: (change: Change) => Promise<void>): Promise<void>
}

/** The results of the calls for one account in a batch. */
interface AccountProgress {
  /** The row as the worker claimed it, but with the result of a rename if a hook has returned one. */
  row: ServiceAccountRow
  readonly results: Map<ServiceTask, ServiceCallResult<unknown>>
}

type Hook<Input, Output> = (input: Input, context: ServiceContext) => Output | Promise<Output>

interface TaskHooks {
  /** This hook may return a new username. */
  readonly single: Hook<ServiceAccountRow, ServiceAccountRename | void>
  readonly bulk?: Hook<ServiceAccountRow[], ReadonlyMap<string, unknown> | void> | undefined
}

const toUpdate = (row: ServiceAccountRow) => ({
  account: toPluginAccount(row),
  groups: row.wanted?.groups ?? [],
  nickname: row.wanted?.nickname ?? row.username,
})

const getTaskHooks = ({ definition }: Service): Record<ServiceTask, TaskHooks> => ({
  groups: {
    async single(row, context) {
      const { account, groups } = toUpdate(row)
      await definition.updateGroups?.(account, groups, context)
    },
    bulk:
      definition.updateGroupsBulk &&
      ((rows, context) => definition.updateGroupsBulk?.(rows.map(toUpdate), context)),
  },
  nickname: {
    async single(row, context) {
      const { account, nickname } = toUpdate(row)
      return parseNicknameResult(await definition.syncNickname?.(account, nickname, context))
    },
    bulk:
      definition.syncNicknamesBulk &&
      ((rows, context) => definition.syncNicknamesBulk?.(rows.map(toUpdate), context)),
  },
  validation: {
    async single(row, context) {
      if (!definition.validateUser) return
      if (!parseBooleanResult(await definition.validateUser(toPluginAccount(row), context))) {
        throw ServiceError.gone()
      }
    },
  },
})

function addResult(
  progress: AccountProgress,
  task: ServiceTask,
  result: ServiceCallResult<ServiceAccountRename | void>,
): void {
  progress.results.set(task, result)
  if (result.kind !== 'done' || !result.value) return
  const { username, lostPassword = false } = result.value
  progress.row = { ...progress.row, username, hasLostPassword: progress.row.hasLostPassword || lostPassword }
}

/** Calls the hook once for each account. Returns false if the batch must end. */
async function callSingleHook(
  batch: SyncBatch,
  task: ServiceTask,
  hook: TaskHooks['single'],
  accounts: AccountProgress[],
) {
  for (const progress of accounts) {
    if (!(await batch.canCall())) return false
    const result = await callServiceHook(batch, (context) => hook(progress.row, context))
    addResult(progress, task, result)
    if (result.kind === 'postponed') return false
  }
  return true
}

/** Calls the hook once for all the accounts. Returns false if the batch must end. */
async function callBulkHook(
  batch: SyncBatch,
  task: ServiceTask,
  hook: NonNullable<TaskHooks['bulk']>,
  accounts: AccountProgress[],
) {
  if (!(await batch.canCall())) return false
  const rows = accounts.map(({ row }) => row)
  const bulkResult = await callServiceHook(
    batch,
    async (context) => new Map((await hook(rows, context)) ?? []),
  )

  async function getAccountResult({
    userId,
  }: ServiceAccountRow): Promise<ServiceCallResult<ServiceAccountRename | void>> {
    // "Gone" from a bulk hook names no account. It counts as a failure, so that it cannot delete hundreds of rows.
    if (bulkResult.kind !== 'done') {
      return bulkResult.kind === 'gone' ? { ...bulkResult, kind: 'failed' } : bulkResult
    }
    const value = bulkResult.value.get(String(userId))
    if (value instanceof Error) return handleServiceError(batch, value)
    try {
      return { kind: 'done', value: parseNicknameResult(value) }
    } catch (error) {
      return handleServiceError(batch, error)
    }
  }

  for (const progress of accounts) addResult(progress, task, await getAccountResult(progress.row))
  return !accounts.some(({ results }) => results.get(task)?.kind === 'postponed')
}

const hasFailedOrGone = ({ results }: AccountProgress) =>
  results.values().some(({ kind }) => kind === 'failed' || kind === 'gone')

/** Calls the hooks for the due tasks of a batch, until all are done or the batch must end. */
async function runDueTasks(batch: SyncBatch): Promise<AccountProgress[]> {
  const all = batch.rows.map((row): AccountProgress => ({ row, results: new Map() }))
  const hooks = getTaskHooks(batch.service)
  for (const task of SERVICE_TASKS) {
    const accounts = all.filter((progress) => progress.row.tasks.includes(task) && !hasFailedOrGone(progress))
    if (accounts.length === 0) continue
    const { single, bulk } = hooks[task]
    const canContinue = await (bulk
      ? callBulkHook(batch, task, bulk, accounts)
      : callSingleHook(batch, task, single, accounts))
    if (!canContinue) break
  }
  return all
}

/**
 * Applies the results of the calls to the current row. A task stays queued if the wanted value has changed since
 * it was sent.
 */
function applyProgress(
  current: ServiceAccountRow,
  { row: sent, results }: AccountProgress,
  now: Date,
): ServiceAccountRow {
  let row = { ...current, username: sent.username, hasLostPassword: sent.hasLostPassword, isSyncing: false }
  if (!isActive(row) || results.size === 0) return row

  for (const [task, result] of results) {
    const isCurrent = task === 'validation' || isEqual(sent.wanted?.[task], current.wanted?.[task])
    if (result.kind === 'failed') {
      // If the wanted value changed during the call, the new value has not failed yet, so it is sent without a delay.
      return { ...withFailedAttempt(row, result.message, now), ...(!isCurrent && { nextAttemptAt: now }) }
    }
    if (result.kind === 'postponed') return row
    if (result.kind === 'done' && task === 'groups') row.confirmedGroups = sent.wanted?.groups ?? null
    if (result.kind === 'done' && task === 'nickname') row.displayName = sent.wanted?.nickname ?? null
    if (!isCurrent) continue
    if (result.kind === 'permanent') row.refusals = { ...row.refusals, [task]: result.message }
    row = { ...row, tasks: row.tasks.filter((other) => other !== task), attempts: 0, lastError: null }
  }
  return row.tasks.length > 0 ? row : { ...row, nextAttemptAt: null }
}

export function createRenameNotice(
  { title }: Service,
  { userId, username, hasLostPassword }: ServiceAccountRow,
) {
  return hasLostPassword
    ? {
        userId,
        kind: 'service_password_needed',
        title: `Your ${title} account needs a new password`,
        message: `Your username is now ${username}, and the old password no longer works. Set or reset it.`,
      }
    : {
        userId,
        kind: 'service_username_changed',
        title: `Your ${title} username has changed`,
        message: `It is now ${username}.`,
      }
}

/** Does the due tasks of a batch of active accounts, and saves the results. */
export async function syncServiceAccounts(batch: SyncBatch): Promise<void> {
  const { service } = batch
  const progressByUser = new Map(
    (await runDueTasks(batch)).map((progress) => [progress.row.userId, progress]),
  )

  await batch.saveResults(async (change) => {
    const kept: ServiceAccountRow[] = []
    const gone: ServiceAccountRow[] = []
    const foundUserIds: number[] = []
    const renamed: ServiceAccountRow[] = []
    for (const current of await listServiceAccounts(change, service.id, [...progressByUser.keys()])) {
      const progress = progressByUser.get(current.userId)
      // A row without `isSyncing` is no longer the row that was claimed. For example, that account was forgotten
      // and the user has activated a new account.
      if (!progress || !current.isSyncing) continue
      const row = applyProgress(current, progress, change.now)
      const kinds = new Set(progress.results.values().map(({ kind }) => kind))
      kept.push(row)
      if (isActive(row) && kinds.has('gone')) {
        gone.push(
          withFailedAttempt(
            { ...row, tasks: current.tasks, attempts: current.attempts },
            formatMessage(describeGoneAccount(service)),
            change.now,
          ),
        )
      } else if (kinds.has('done')) foundUserIds.push(row.userId)
      const isRenamed = row.username !== current.username || row.hasLostPassword !== current.hasLostPassword
      if (isActive(row) && isRenamed) renamed.push(row)
    }
    await saveServiceAccounts(change, kept)
    // A held account is tried again like a failed one, so that it leaves the hold when the service has it again.
    await saveServiceAccounts(change, await applyAccountSightings(change, service, { foundUserIds, gone }))
    await notify(
      change,
      renamed.map((row) => createRenameNotice(service, row)),
    )
  })

  logServiceFailures(
    batch,
    [...progressByUser.values()].flatMap(({ results }) => [...results.values()]),
  )
}
