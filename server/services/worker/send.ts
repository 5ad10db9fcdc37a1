import { ServiceError, type ServiceContext } from '@muster-auth/sdk'
import { TASKS, toPluginAccount, type AccountRow, type Task } from '../accounts/rows.ts'
import { readBoolean, readUsername } from '../answers.ts'
import { call, failureOf, type Outcome } from '../calls.ts'
import type { Service } from '../registry.ts'
import type { Round } from './round.ts'

/** What became of one account in a round. */
export interface Progress {
  /** As it was taken, with the username that it has now. */
  row: AccountRow
  readonly outcomes: Map<Task, Outcome<unknown>>
}

type Hook<Subject, Answer> = (subject: Subject, context: ServiceContext) => Answer | Promise<Answer>

interface Hooks {
  /** It may answer with a new username. */
  readonly single: Hook<AccountRow, string | void>
  readonly bulk?: Hook<AccountRow[], ReadonlyMap<string, unknown> | void> | undefined
}

const updateOf = (row: AccountRow) => ({
  account: toPluginAccount(row),
  groups: row.wanted?.groups ?? [],
  nickname: row.wanted?.nickname ?? row.username,
})

const hooksOf = ({ definition }: Service): Record<Task, Hooks> => ({
  groups: {
    async single(row, context) {
      const { account, groups } = updateOf(row)
      await definition.updateGroups?.(account, groups, context)
    },
    bulk:
      definition.updateGroupsBulk &&
      ((rows, context) => definition.updateGroupsBulk?.(rows.map(updateOf), context)),
  },
  nickname: {
    async single(row, context) {
      const { account, nickname } = updateOf(row)
      return readUsername(await definition.syncNickname?.(account, nickname, context))
    },
    bulk:
      definition.syncNicknamesBulk &&
      ((rows, context) => definition.syncNicknamesBulk?.(rows.map(updateOf), context)),
  },
  validation: {
    async single(row, context) {
      if (!definition.validateUser) return
      if (!readBoolean(await definition.validateUser(toPluginAccount(row), context)))
        throw ServiceError.gone()
    },
  },
})

function note(progress: Progress, task: Task, outcome: Outcome<string | void>): void {
  progress.outcomes.set(task, outcome)
  if (outcome.kind === 'done' && outcome.value) progress.row = { ...progress.row, username: outcome.value }
}

/** Each of these returns false if the round must end. */
async function sendEach(round: Round, task: Task, hook: Hooks['single'], accounts: Progress[]) {
  for (const progress of accounts) {
    if (!(await round.mayCall())) return false
    const outcome = await call(round, (context) => hook(progress.row, context))
    note(progress, task, outcome)
    if (outcome.kind === 'postponed') return false
  }
  return true
}

async function sendTogether(
  round: Round,
  task: Task,
  hook: NonNullable<Hooks['bulk']>,
  accounts: Progress[],
) {
  if (!(await round.mayCall())) return false
  const rows = accounts.map(({ row }) => row)
  const whole = await call(round, async (context) => new Map((await hook(rows, context)) ?? []))

  async function outcomeOf({ userId }: AccountRow): Promise<Outcome<string | void>> {
    // "Gone" for a whole batch names no account, and must not cost hundreds their record.
    if (whole.kind !== 'done') return whole.kind === 'gone' ? { ...whole, kind: 'failed' } : whole
    const answer = whole.value.get(String(userId))
    if (answer instanceof Error) return failureOf(round, answer)
    try {
      return { kind: 'done', value: readUsername(answer) }
    } catch (error) {
      return failureOf(round, error)
    }
  }

  for (const progress of accounts) note(progress, task, await outcomeOf(progress.row))
  return !accounts.some(({ outcomes }) => outcomes.get(task)?.kind === 'postponed')
}

const isHalted = ({ outcomes }: Progress) =>
  outcomes.values().some(({ kind }) => kind === 'failed' || kind === 'gone')

/** Does the tasks of a round's active accounts, as far as the round lasts. */
export async function send(round: Round): Promise<Progress[]> {
  const all = round.rows.map((row): Progress => ({ row, outcomes: new Map() }))
  const hooks = hooksOf(round.service)
  for (const task of TASKS) {
    const accounts = all.filter((progress) => progress.row.tasks.includes(task) && !isHalted(progress))
    if (accounts.length === 0) continue
    const { single, bulk } = hooks[task]
    const goesOn = await (bulk
      ? sendTogether(round, task, bulk, accounts)
      : sendEach(round, task, single, accounts))
    if (!goesOn) break
  }
  return all
}
