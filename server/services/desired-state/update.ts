import { isEqual, partition } from 'es-toolkit'
import { notify } from '../../notifications/notify.ts'
import { systemActor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { closeForLostAccess } from '../accounts/close.ts'
import { saveAccounts, selectAccounts, type AccountRow, type Task, type Wanted } from '../accounts/rows.ts'
import { needsPassword, withTasks } from '../accounts/tasks.ts'
import type { Service } from '../registry.ts'
import { assess, lacksAccess } from './compute.ts'

/** The most accounts in one change, which every other change waits for. */
export const BATCH_SIZE = 500

export const SERVICES = systemActor('services')

export const SYNC_TASKS = ['groups', 'nickname'] as const satisfies Task[]

type ExtraTasks = (row: AccountRow, wanted: Wanted) => readonly Task[]

/** Of a new or imported account nothing is known, so all is sent. */
const allIfUnknown: ExtraTasks = (row) => (row.wanted ? [] : SYNC_TASKS)

/** Works out anew what is wanted of active accounts, queues what has changed, and closes those without access. */
export async function review(
  change: Change,
  service: Service,
  rows: readonly AccountRow[],
  extraTasks = allIfUnknown,
): Promise<void> {
  const userIds = rows.map(({ userId }) => userId)
  const assessments = await assess(change.app, change, service, userIds)
  const [lost, kept] = partition(rows, ({ userId }) => lacksAccess(assessments.get(userId)))
  await closeForLostAccess(change, service, lost)

  const reviewed = kept.flatMap((row) => {
    const wanted = assessments.get(row.userId)?.wanted
    if (!wanted) return []
    const changed = SYNC_TASKS.filter((task) => row.wanted && !isEqual(row.wanted[task], wanted[task]))
    const tasks = [...changed, ...extraTasks(row, wanted)]
    const isSame = row.wanted && !row.isStale && tasks.length === 0
    return isSame ? [] : withTasks(service, { ...row, wanted, isStale: false }, tasks, change.now)
  })
  await saveAccounts(change, reviewed)

  await notify(
    change,
    kept
      .filter((row) => !row.wanted && needsPassword(service, row))
      .map(({ userId }) => ({
        userId,
        kind: 'service_password_needed',
        title: `Your ${service.title} account needs a new password`,
        message: 'Set or reset its password to use it again.',
      })),
  )
}

/** Reviews a batch of the accounts that have been marked, and says whether there were any. */
export async function reviewStale(app: App, service: Service): Promise<boolean> {
  const where = { serviceId: service.id, isStale: true }
  if (!(await app.db.prisma.serviceAccount.findFirst({ where, select: { userId: true } }))) return false
  await app.change(SERVICES, async (change) => {
    const condition = 'service_id = $1 AND is_stale ORDER BY user_id LIMIT $2'
    await review(change, service, await selectAccounts(change, condition, [service.id, BATCH_SIZE]))
  })
  return true
}

/** Marks for review the active accounts that meet a condition in SQL. */
export async function markStale(change: Change, condition: string, values: unknown[]): Promise<void> {
  await change.query(
    `UPDATE service_accounts SET is_stale = true WHERE phase = 'active' AND NOT is_stale AND (${condition})`,
    values,
  )
}
