import type { App } from '../../platform/app.ts'
import type { Loop } from '../../platform/background.ts'
import { pause, SECOND } from '../../platform/time.ts'
import { isActive } from '../accounts/rows.ts'
import { findServicePause } from '../calls.ts'
import { loadManagedGroups } from '../desired-state/compute.ts'
import { SERVICE_BATCH_SIZE, updateStaleAccounts, SERVICES_ACTOR } from '../desired-state/update.ts'
import { installedServices, type Service } from '../registry.ts'
import { sendNextNotice } from './notices.ts'
import { sendRemovals } from './remove.ts'
import { beginRound, listDueAccounts } from './round.ts'
import { syncServiceAccounts } from './sync.ts'

/** Work comes from other processes and from the passing of time, so an idle loop looks for it this often. */
const POLL_MS = 200
const RECOVERY_DELAY_MS = 2 * SECOND
const SINGLE_CALL_BATCH_SIZE = 100

interface Worker {
  readonly name: string
  /** Runs before the first step, and again after the lock was lost or a step has thrown. */
  prepare?(): Promise<unknown>
  /** Does some work, and says whether there was any. */
  step(stop: AbortSignal): Promise<boolean>
}

async function processNextBatch(app: App, service: Service, stop: AbortSignal): Promise<boolean> {
  const lockLost = app.feed.listener.locksLost
  const [next] = await listDueAccounts(app, app.db, service.id, 1)
  if (!next || (await findServicePause(app, service.id))) return false
  const { definition } = service
  const hasBulkHook = definition.updateGroupsBulk !== undefined || definition.syncNicknamesBulk !== undefined
  const shift = { app, service, stop, lockLost, managed: await loadManagedGroups(app.db) }
  const batch = await beginRound(shift, hasBulkHook ? SERVICE_BATCH_SIZE : SINGLE_CALL_BATCH_SIZE)
  await (batch.rows.some(isActive) ? syncServiceAccounts(batch) : sendRemovals(batch))
  return true
}

/** They are apart so that a call which hangs delays neither the closing of an account nor, if a notice, a removal. */
const createWorkers = (app: App, service: Service): Worker[] => [
  { name: `review ${service.id}`, step: () => updateStaleAccounts(app, service) },
  {
    name: `sync ${service.id}`,
    prepare: () =>
      app.change(SERVICES_ACTOR, ({ prisma }) =>
        prisma.serviceAccount.updateMany({
          where: { serviceId: service.id, isSyncing: true },
          data: { isSyncing: false },
        }),
      ),
    step: (stop) => processNextBatch(app, service, stop),
  },
  ...(service.definition.notify
    ? [{ name: `notify ${service.id}`, step: (stop: AbortSignal) => sendNextNotice(app, service, stop) }]
    : []),
]

async function runWorker(app: App, worker: Worker, stop: AbortSignal): Promise<void> {
  const { listener } = app.feed
  let preparedUntil: AbortSignal | undefined
  await app.poller.run(POLL_MS, stop, async () => {
    try {
      if (!(await listener.tryLock(`services ${worker.name}`))) {
        await pause(SECOND, stop)
      } else if (!preparedUntil || preparedUntil.aborted) {
        preparedUntil = listener.locksLost
        await worker.prepare?.()
      } else {
        return await worker.step(stop)
      }
    } catch (error) {
      if (!stop.aborted) app.log.warn({ err: error, loop: worker.name }, "A service's worker failed")
      preparedUntil = undefined
      await pause(RECOVERY_DELAY_MS, stop)
    }
    return true
  })
}

/** Keeps every installed service in step, each by itself and in one server at a time. */
export function serviceLoops(app: App): Loop[] {
  const services = installedServices(app)
  for (const { id } of services) app.metrics.syncFailures.inc({ service: id }, 0)
  const workers = services.flatMap((service) => createWorkers(app, service))
  return workers.map((worker) => (stop) => runWorker(app, worker, stop))
}
