import { omit } from 'es-toolkit'
import { addMilliseconds, MINUTE, SECOND } from '../../platform/time.ts'
import type { Service } from '../registry.ts'
import { SERVICE_TASKS, toPluginAccount, type ServiceAccountRow, type ServiceTask } from './rows.ts'

const MIN_RETRY_DELAY_MS = SECOND
const MAX_RETRY_DELAY_MS = 10 * MINUTE

export function supportsTask({ definition }: Service, task: ServiceTask): boolean {
  const hooks = {
    groups: ['updateGroups', 'updateGroupsBulk'],
    nickname: ['syncNickname', 'syncNicknamesBulk'],
    validation: ['validateUser'],
  } as const
  return hooks[task].some((hook) => definition[hook] !== undefined)
}

export function needsPassword({ definition }: Service, row: ServiceAccountRow): boolean {
  try {
    return definition.needsPassword?.(toPluginAccount(row)) ?? false
  } catch {
    // The worker then calls the other hooks as usual, and admins can see it if those calls fail.
    return false
  }
}

/** An account whose imported password still works gets no tasks either, but its user has nothing to do. */
export const needsNewPassword = (service: Service, row: ServiceAccountRow): boolean =>
  needsPassword(service, row) &&
  !(row.importedUsername !== null && service.definition.acceptImportedPasswords)

/**
 * Returns the row with these tasks due now, and clears earlier refusals of them. Tasks that the service does not
 * support are skipped. An account that needs a password gets no tasks.
 */
export function withTasksDue(
  service: Service,
  row: ServiceAccountRow,
  tasks: readonly ServiceTask[],
  now: Date,
): ServiceAccountRow {
  const added = tasks.filter((task) => supportsTask(service, task))
  if (added.length === 0 || needsPassword(service, row)) return row
  return {
    ...row,
    tasks: SERVICE_TASKS.filter((task) => added.includes(task) || row.tasks.includes(task)),
    refusals: omit(row.refusals, added),
    nextAttemptAt: row.nextAttemptAt && row.nextAttemptAt < now ? row.nextAttemptAt : now,
  }
}

/** Whether a task is neither queued nor refused. Routine checks leave queued and refused tasks as they are. */
export const isTaskDone = (row: ServiceAccountRow, task: ServiceTask): boolean =>
  !row.tasks.includes(task) && row.refusals[task] === undefined

/** Returns the time of the next attempt. The delay doubles with each earlier failure, up to a maximum. */
export const getNextAttemptTime = (now: Date, failures: number): Date =>
  addMilliseconds(now, Math.min(MIN_RETRY_DELAY_MS * 2 ** failures, MAX_RETRY_DELAY_MS))

export const withFailedAttempt = (row: ServiceAccountRow, message: string, now: Date): ServiceAccountRow => ({
  ...row,
  attempts: row.attempts + 1,
  nextAttemptAt: getNextAttemptTime(now, row.attempts),
  lastError: message,
})

export const SERVICE_ACCOUNT_STATUSES = {
  SYNCED: 'Nothing is left to send.',
  PENDING: 'A change waits for its turn, or the account is about to be closed.',
  RETRYING: 'A change has failed, and will be tried again.',
  FAILED: 'The service has refused a change for good. It waits for another change, or for an admin.',
  NEEDS_PASSWORD: 'It has no password that its user knows, until they set or reset it.',
  IMPORTED: 'It was imported, and nothing has been sent or compared since.',
  ACTIVATING: 'An activation is under way, or has failed and is yet to be undone.',
  REMOVING: 'It is closed in Muster, and the service has yet to confirm that.',
} as const

type ServiceAccountStatus = keyof typeof SERVICE_ACCOUNT_STATUSES

/** `service` is undefined if its plugin is uninstalled. */
export function getServiceAccountStatus(
  service: Service | undefined,
  row: ServiceAccountRow,
): ServiceAccountStatus {
  if (row.phase === 'activating') return 'ACTIVATING'
  if (row.phase === 'removing') return 'REMOVING'
  if (row.lostAccessAt) return 'PENDING'
  if (row.hasLostPassword || (service && needsNewPassword(service, row))) return 'NEEDS_PASSWORD'
  if (row.attempts > 0) return 'RETRYING'
  if (row.isStale || row.tasks.length > 0) return 'PENDING'
  if (Object.keys(row.refusals).length > 0) return 'FAILED'
  return row.wanted && !(service && needsPassword(service, row)) ? 'SYNCED' : 'IMPORTED'
}

/** Returns why an account is failing, or null if it is not failing. */
export const getServiceAccountError = ({ lastError, refusals }: ServiceAccountRow): string | null =>
  lastError ?? (Object.values(refusals).join(' ') || null)
