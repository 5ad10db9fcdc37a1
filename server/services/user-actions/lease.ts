// Calls that somebody is waiting for, which are made in the request and not by the worker.
import { setTimeout as sleep } from 'node:timers/promises'
import type { ServiceContext } from '@muster-auth/sdk'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { Refusal, refuse } from '../../platform/errors.ts'
import { addMilliseconds, MINUTE, SECOND } from '../../platform/time.ts'
import { accountOf, isActive, saveAccounts, type AccountRow } from '../accounts/rows.ts'
import { call, currentPause, type Failure, type Outcome } from '../calls.ts'
import { loadManaged } from '../desired-state/compute.ts'
import type { Service } from '../registry.ts'

const PATIENCE_MS = 10 * SECOND
const POLL_MS = 25

/** A user who acts on their own account. */
export interface Visit {
  readonly app: App
  readonly actor: Actor
  readonly userId: number
  readonly service: Service
}

type Site = Pick<Visit, 'app' | 'service'> & { readonly timeoutMs?: number }

export function busy({ title }: Service): never {
  refuse('service_busy', `${title} is busy. Try again in a moment.`)
}

/** Calls a hook, unless the service has asked for a pause. */
export async function callNow<Value>(
  site: Site,
  hook: (context: ServiceContext) => Value | Promise<Value>,
): Promise<Outcome<Value>> {
  const managed = await loadManaged(site.app.db)
  const pause = await currentPause(site.app, site.service.id)
  return pause
    ? { kind: 'postponed', message: pause.reason, error: undefined }
    : call({ ...site, managed }, hook)
}

/** Turns a failure into what the caller is told. What went wrong unexpectedly is only for the log. */
export function refuseFor({ app, service }: Site, { kind, message, error }: Failure): never {
  if (error instanceof Refusal) throw error
  if (kind === 'postponed') busy(service)
  if (kind === 'permanent') refuse('service_refused', `${service.title} refused: ${message}`)
  app.log.warn({ service: service.id, reason: message }, 'A service failed')
  return refuse('service_unavailable', `${service.title} cannot be reached. Try again later.`)
}

export async function callOrRefuse<Value>(
  site: Site,
  hook: (context: ServiceContext) => Value | Promise<Value>,
) {
  const outcome = await callNow(site, hook)
  return outcome.kind === 'done' ? outcome.value : refuseFor(site, outcome)
}

export const isLeased = (row: AccountRow, now: Date): boolean =>
  row.leasedUntil !== null && row.leasedUntil > now

/** A lease outlasts the call that it is for, and runs out by itself if the server dies. */
export const leaseEnd = ({ config }: App, now: Date): Date =>
  addMilliseconds(now, config.services.timeoutMs + MINUTE)

export function requireActive({ title }: Service, row: AccountRow | undefined): AccountRow {
  return row && isActive(row) ? row : refuse('no_account', `You have no account on ${title}.`, 'serviceId')
}

/** Has an active account to itself for the length of `work`, so that calls about one account never overlap. */
export async function withLease<Result>(
  visit: Visit,
  work: (row: AccountRow) => Promise<Result>,
): Promise<Result> {
  const { app, actor, userId, service } = visit
  const leasedUntil = await app.change(actor, async (change) => {
    const row = requireActive(service, await accountOf(change, service.id, userId))
    if (isLeased(row, change.now)) busy(service)
    const end = leaseEnd(app, change.now)
    await saveAccounts(change, [{ ...row, leasedUntil: end }])
    return end
  })

  try {
    for (let waited = 0; waited < PATIENCE_MS; waited += POLL_MS) {
      const row = requireActive(service, await accountOf(app.db, service.id, userId))
      if (!row.isSyncing) return await work(row)
      await sleep(POLL_MS)
    }
    return busy(service)
  } finally {
    await app.change(actor, ({ prisma }) =>
      prisma.serviceAccount.updateMany({
        where: { serviceId: service.id, userId, leasedUntil },
        data: { leasedUntil: null },
      }),
    )
  }
}
