import { ServiceError, type ServiceContext } from '@muster-auth/sdk'
import { SERVICE_TASKS, toPluginAccount, type ServiceAccountRow, type ServiceTask } from '../accounts/rows.ts'
import { parseBooleanResult, parseNewUsername } from '../answers.ts'
import { callServiceHook, handleServiceError, type ServiceCallResult } from '../calls.ts'
import type { Service } from '../registry.ts'
import type { SyncBatch } from './round.ts'

/** What became of one account in a round. */
export interface AccountProgress {
  /** As it was taken, with the username that it has now. */
  row: ServiceAccountRow
  readonly results: Map<ServiceTask, ServiceCallResult<unknown>>
}

type Hook<Input, Output> = (input: Input, context: ServiceContext) => Output | Promise<Output>

interface TaskHooks {
  /** It may answer with a new username. */
  readonly single: Hook<ServiceAccountRow, string | void>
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
      return parseNewUsername(await definition.syncNickname?.(account, nickname, context))
    },
    bulk:
      definition.syncNicknamesBulk &&
      ((rows, context) => definition.syncNicknamesBulk?.(rows.map(toUpdate), context)),
  },
  validation: {
    async single(row, context) {
      if (!definition.validateUser) return
      if (!parseBooleanResult(await definition.validateUser(toPluginAccount(row), context)))
        throw ServiceError.gone()
    },
  },
})

function addResult(
  progress: AccountProgress,
  task: ServiceTask,
  result: ServiceCallResult<string | void>,
): void {
  progress.results.set(task, result)
  if (result.kind === 'done' && result.value) progress.row = { ...progress.row, username: result.value }
}

/** Each of these returns false if the round must end. */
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

  async function getAccountResult({ userId }: ServiceAccountRow): Promise<ServiceCallResult<string | void>> {
    // "Gone" for a whole batch names no account, and must not cost hundreds their record.
    if (bulkResult.kind !== 'done')
      return bulkResult.kind === 'gone' ? { ...bulkResult, kind: 'failed' } : bulkResult
    const value = bulkResult.value.get(String(userId))
    if (value instanceof Error) return handleServiceError(batch, value)
    try {
      return { kind: 'done', value: parseNewUsername(value) }
    } catch (error) {
      return handleServiceError(batch, error)
    }
  }

  for (const progress of accounts) addResult(progress, task, await getAccountResult(progress.row))
  return !accounts.some(({ results: outcomes }) => outcomes.get(task)?.kind === 'postponed')
}

const hasFailedOrGone = ({ results: outcomes }: AccountProgress) =>
  outcomes.values().some(({ kind }) => kind === 'failed' || kind === 'gone')

/** Does the tasks of a round's active accounts, as far as the round lasts. */
export async function runDueTasks(batch: SyncBatch): Promise<AccountProgress[]> {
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
