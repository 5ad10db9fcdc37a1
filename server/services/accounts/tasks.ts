import { omit } from 'es-toolkit'
import { addMilliseconds, MINUTE, SECOND } from '../../platform/time.ts'
import type { Service } from '../registry.ts'
import { TASKS, toPluginAccount, type AccountRow, type Task } from './rows.ts'

const FIRST_PAUSE_MS = SECOND
const LONGEST_PAUSE_MS = 10 * MINUTE

export function supports({ definition }: Service, task: Task): boolean {
  const hooks = {
    groups: ['updateGroups', 'updateGroupsBulk'],
    nickname: ['syncNickname', 'syncNicknamesBulk'],
    validation: ['validateUser'],
  } as const
  return hooks[task].some((hook) => definition[hook] !== undefined)
}

export function needsPassword({ definition }: Service, row: AccountRow): boolean {
  try {
    return definition.needsPassword?.(toPluginAccount(row)) ?? false
  } catch {
    // The hooks are then called, and their failure is one that admins can see.
    return false
  }
}

/** The row with those of these tasks due at once that the service can do. An earlier refusal no longer counts. */
export function withTasks(service: Service, row: AccountRow, tasks: readonly Task[], now: Date): AccountRow {
  const added = tasks.filter((task) => supports(service, task))
  if (added.length === 0 || needsPassword(service, row)) return row
  return {
    ...row,
    tasks: TASKS.filter((task) => added.includes(task) || row.tasks.includes(task)),
    refusals: omit(row.refusals, added),
    nextAttemptAt: row.nextAttemptAt && row.nextAttemptAt < now ? row.nextAttemptAt : now,
  }
}

/** Whether a task is neither waiting nor refused. A routine check leaves the others as they are. */
export const isSettled = (row: AccountRow, task: Task): boolean =>
  !row.tasks.includes(task) && row.refusals[task] === undefined

/** When to try again after this many earlier failures. */
export const backOff = (now: Date, failures: number): Date =>
  addMilliseconds(now, Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS))

export const afterFailure = (row: AccountRow, message: string, now: Date): AccountRow => ({
  ...row,
  attempts: row.attempts + 1,
  nextAttemptAt: backOff(now, row.attempts),
  lastError: message,
})

export const STATUSES = {
  SYNCED: 'Nothing is left to send.',
  PENDING: 'A change waits for its turn.',
  RETRYING: 'A change has failed, and will be tried again.',
  FAILED: 'The service has refused a change for good. It waits for another change, or for an admin.',
  NEEDS_PASSWORD: 'It is of no use until its user sets or resets the password.',
  IMPORTED: 'It was imported, and nothing has been sent or compared since.',
  ACTIVATING: 'An activation is under way, or has failed and is yet to be undone.',
  REMOVING: 'It is closed in Muster, and the service has yet to confirm that.',
} as const

export type Status = keyof typeof STATUSES

/** `service` is absent when its plugin is. */
export function statusOf(service: Service | undefined, row: AccountRow): Status {
  if (row.phase === 'activating') return 'ACTIVATING'
  if (row.phase === 'removing') return 'REMOVING'
  if (service && needsPassword(service, row)) return 'NEEDS_PASSWORD'
  if (row.attempts > 0) return 'RETRYING'
  if (row.isStale || row.tasks.length > 0) return 'PENDING'
  if (Object.keys(row.refusals).length > 0) return 'FAILED'
  return row.wanted ? 'SYNCED' : 'IMPORTED'
}

/** Why an account is failing, or null if it is not. */
export const errorOf = ({ lastError, refusals }: AccountRow): string | null =>
  lastError ?? (Object.values(refusals).join(' ') || null)
