// The background workers of each service. The sync worker claims the accounts that are due, passes the batch to
// sync.ts or send-removals.ts, and saves the results.
import type { App } from '../../platform/app.ts'
import type { Loop } from '../../platform/background.ts'
import type { Change } from '../../platform/change.ts'
import { pause, SECOND } from '../../platform/time.ts'
import { isTrial } from '../../platform/trial.ts'
import { dropDisabledRenames } from '../accounts/renaming.ts'
import {
  isActive,
  listDueAccounts,
  listServiceAccounts,
  SERVICE_BATCH_SIZE,
  SERVICE_TASKS,
  SERVICES_ACTOR,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { withTasksDue } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { closePendingAccounts } from '../closing/close-pending.ts'
import { loadManagedGroups } from '../desired-state/compute.ts'
import { updateStaleAccounts } from '../desired-state/update.ts'
import { findServicePause, type ServiceCallContext } from '../hook-calls.ts'
import { listInstalledServices, type Service } from '../registry.ts'
import { serveImportedPasswords } from './imported-passwords.ts'
import { sendNextNotice } from './send-notices.ts'
import { sendRemovals } from './send-removals.ts'
import { syncServiceAccounts, type SyncBatch } from './sync.ts'

/** An idle worker has to poll, because work also comes from other processes and becomes due as time passes. */
const POLL_MS = 200
const RECOVERY_DELAY_MS = 2 * SECOND
/** The size of a batch for a service that has no bulk hooks. */
const SINGLE_CALL_BATCH_SIZE = 100
/**
 * A batch starts no more calls after this time, and saves its results. So a crash repeats few calls, and a user's
 * own action does not wait long for the worker.
 */
const MAX_BATCH_DURATION_MS = SECOND
/** A batch looks for a reason to yield at most this often, so that the queries do not slow down a fast service. */
const YIELD_CHECK_INTERVAL_MS = 5

/** One kind of background work for one service. A lock keeps it from running in two servers at once. */
interface Worker {
  /** It is part of the name of the lock, so all servers must agree on it. */
  readonly name: string
  /** Any other worker rests during a trial. */
  readonly runsInTrial?: boolean
  /** Runs before the first step, and again after the lock was lost or a step has thrown. */
  prepare?(): Promise<unknown>
  /** Does some work, and returns whether there was any. */
  step(stop: AbortSignal): Promise<boolean>
}

interface WorkerContext extends ServiceCallContext {
  readonly stop: AbortSignal
  /** Aborts when this server loses the worker's lock. */
  readonly lockLost: AbortSignal
}

/** Marks the next due accounts with `isSyncing`. Their users' own actions then wait until the results are saved. */
function claimDueAccounts({ app, service }: WorkerContext, limit: number): Promise<ServiceAccountRow[]> {
  return app.change(SERVICES_ACTOR, async (change) => {
    const due = await dropDisabledRenames(
      change,
      service,
      await listDueAccounts(app, change, service.id, limit),
    )
    await change.query(
      'UPDATE service_accounts SET is_syncing = true WHERE service_id = $1 AND user_id = ANY($2)',
      [service.id, due.map(({ userId }) => userId)],
    )
    return due
  })
}

/** A batch ends early if the service has asked for a pause. A batch of active accounts also yields to a removal. */
async function shouldYield(
  { app, service }: WorkerContext,
  rows: readonly ServiceAccountRow[],
): Promise<boolean> {
  if (await findServicePause(app, service.id)) return true
  if (rows[0]?.phase !== 'active') return false
  const [next] = await listDueAccounts(app, app.db, service.id, 1)
  return next !== undefined && next.phase !== 'active'
}

/**
 * Queues every task of the active accounts again, after this server has lost the lock. Another server may have
 * taken over, and a call from this server may have reached the service after a newer call from that server.
 * Clearing `isSyncing` makes the other server discard its results, so the accounts in its batch keep their tasks too.
 */
async function requeueAllTasks(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
): Promise<void> {
  const userIds = rows.map(({ userId }) => userId)
  const current = await listServiceAccounts(change, service.id, userIds)
  await saveServiceAccounts(
    change,
    current
      .filter(isActive)
      .map((row) => withTasksDue(service, { ...row, isSyncing: false }, SERVICE_TASKS, change.now)),
  )
}

function createBatch(context: WorkerContext, rows: readonly ServiceAccountRow[]): SyncBatch {
  const { app, service, stop, lockLost } = context
  // This measures how long the work takes, so it uses the real clock and not the app's.
  const startedAt = performance.now()
  let checkedAt = -Infinity
  let isOver = false
  return {
    ...context,
    rows,

    async canCall() {
      const time = performance.now()
      isOver ||= stop.aborted || lockLost.aborted || time - startedAt > MAX_BATCH_DURATION_MS
      if (!isOver && time - checkedAt > YIELD_CHECK_INTERVAL_MS) {
        isOver = await shouldYield(context, rows)
        checkedAt = performance.now()
      }
      return !isOver
    },

    async saveResults(save) {
      for (;;) {
        try {
          return await app.change(SERVICES_ACTOR, (change) =>
            lockLost.aborted ? requeueAllTasks(change, service, rows) : save(change),
          )
        } catch (error) {
          // A lost lock probably means that the database is down. Keep trying, because only this server knows what
          // it has sent.
          if (!lockLost.aborted || stop.aborted) throw error
          await pause(SECOND, stop)
        }
      }
    },
  }
}

/** Syncs or removes the next accounts that are due. Returns false if none is due or the service is paused. */
async function processNextBatch(app: App, service: Service, stop: AbortSignal): Promise<boolean> {
  const lockLost = app.feed.listener.locksLost
  const [next] = await listDueAccounts(app, app.db, service.id, 1)
  if (!next || (await findServicePause(app, service.id))) return false
  const { definition } = service
  const hasBulkHook = definition.updateGroupsBulk !== undefined || definition.syncNicknamesBulk !== undefined
  const context = { app, service, stop, lockLost, managed: await loadManagedGroups(app.db) }
  const rows = await claimDueAccounts(context, hasBulkHook ? SERVICE_BATCH_SIZE : SINGLE_CALL_BATCH_SIZE)
  const batch = createBatch(context, rows)
  await (rows.some(isActive) ? syncServiceAccounts(batch) : sendRemovals(batch))
  return true
}

/**
 * A service has separate workers, so that a call or a filter that hangs does not delay the closing of a deactivated user's account, and a
 * notice that hangs does not delay a removal.
 */
const createWorkers = (app: App, service: Service): Worker[] => [
  { name: `review ${service.id}`, runsInTrial: true, step: () => updateStaleAccounts(app, service) },
  { name: `close ${service.id}`, step: () => closePendingAccounts(app, service) },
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
    ? [
        {
          name: `notify ${service.id}`,
          runsInTrial: true,
          step: (stop: AbortSignal) => sendNextNotice(app, service, stop),
        },
      ]
    : []),
  ...(service.definition.acceptImportedPasswords
    ? [
        {
          name: `passwords ${service.id}`,
          step: (stop: AbortSignal) => serveImportedPasswords(app, service, stop),
        },
      ]
    : []),
]

/** Runs the worker's steps whenever this server has the worker's lock, until `stop` aborts. */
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
      } else if (!worker.runsInTrial && (await isTrial(app.db))) {
        return false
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

/** Creates a loop for each worker of each installed service. */
export function serviceLoops(app: App): Loop[] {
  const services = listInstalledServices(app)
  for (const { id } of services) app.metrics.syncFailures.inc({ service: id }, 0)
  const workers = services.flatMap((service) => createWorkers(app, service))
  return workers.map((worker) => (stop) => runWorker(app, worker, stop))
}
