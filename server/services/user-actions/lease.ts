// A lease reserves a service account for one request of its user. The worker skips an account that is leased.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { refuse } from '../../platform/errors.ts'
import { addMilliseconds, MINUTE, SECOND } from '../../platform/time.ts'
import { findServiceAccount, isActive, type ServiceAccountRow } from '../accounts/rows.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { refuseServiceBusy } from '../hook-calls.ts'
import type { Service } from '../registry.ts'

const MAX_WORKER_WAIT_MS = 10 * SECOND
const POLL_MS = 25

/** A request in which a user acts on their own account on a service. */
export interface ServiceUserRequest {
  readonly app: App
  readonly actor: Actor
  readonly userId: number
  readonly service: Service
}

export const isLeased = (row: ServiceAccountRow, now: Date): boolean =>
  row.leasedUntil !== null && row.leasedUntil > now

/** A lease lasts longer than the call that it protects, and expires by itself if the server dies. */
export const getLeaseEnd = ({ config }: App, now: Date): Date =>
  addMilliseconds(now, config.services.timeoutMs + MINUTE)

export function requireActiveRow({ title }: Service, row: ServiceAccountRow | undefined): ServiceAccountRow {
  return row && isActive(row) ? row : refuse('no_account', `You have no account on ${title}.`, 'serviceId')
}

/**
 * Leases the user's active account while `work` runs, so that calls about one account never overlap. If the
 * worker has already claimed the account, this waits for the worker first.
 */
export async function withLease<Result>(
  request: ServiceUserRequest,
  work: (row: ServiceAccountRow) => Promise<Result>,
): Promise<Result> {
  const { app, actor, userId, service } = request
  const leasedUntil = await app.change(actor, async (change) => {
    const row = requireActiveRow(service, await findServiceAccount(change, service.id, userId))
    if (isLeased(row, change.now)) refuseServiceBusy(service)
    const end = getLeaseEnd(app, change.now)
    await saveServiceAccounts(change, [{ ...row, leasedUntil: end }])
    return end
  })

  try {
    for (let waitedMs = 0; waitedMs < MAX_WORKER_WAIT_MS; waitedMs += POLL_MS) {
      const row = requireActiveRow(service, await findServiceAccount(app.db, service.id, userId))
      if (!row.isSyncing) return await work(row)
      await sleep(POLL_MS)
    }
    return refuseServiceBusy(service)
  } finally {
    await app.change(actor, ({ prisma }) =>
      prisma.serviceAccount.updateMany({
        where: { serviceId: service.id, userId, leasedUntil },
        data: { leasedUntil: null },
      }),
    )
  }
}
