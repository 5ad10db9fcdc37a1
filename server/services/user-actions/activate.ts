// Activates an account in three steps: write the row, call the service, and store the result. The row comes
// first, so that after a failure or a crash the worker can find and remove any account that was created.
import type { ServiceContext, ServiceUser } from '@muster-auth/sdk'
import { Refusal, refuse } from '../../platform/errors.ts'
import { translatable } from '../../platform/message.ts'
import { toRemovingRow } from '../accounts/close.ts'
import { recordAccountMoves } from '../accounts/history.ts'
import { generateServicePassword, hasPasswords, withPasswordRedacted } from '../accounts/passwords.ts'
import {
  findServiceAccount,
  IDLE_FIELDS,
  isActive,
  isExternalIdTaken,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { deleteServiceAccountRows, saveServiceAccounts } from '../accounts/write.ts'
import {
  computeDesiredStates,
  lacksAccess,
  refuseNoAccess,
  requireServiceAccess,
} from '../desired-state/compute.ts'
import { updateDesiredStates } from '../desired-state/update.ts'
import {
  callServiceDirectly,
  refuseFailedCall,
  refuseServiceBusy,
  type ServiceCallFailure,
} from '../hook-calls.ts'
import { parseNewAccount, type ServiceAccountIdentity } from '../hook-results.ts'
import { refuseUnsupported, type Service } from '../registry.ts'
import { getLeaseEnd, isLeased, type ServiceUserRequest } from './lease.ts'

export interface ServiceCredentials {
  readonly username: string
  readonly password: string | null
}

function refuseRemovalPending({ title }: Service): never {
  refuse('removal_pending', `Your earlier ${title} account is still being removed. Try again later.`)
}

export function refuseExternalIdTaken({ title }: Service): never {
  refuse('external_id_unique', `That ${title} account belongs to another user.`)
}

/** Refuses if the user's existing row prevents an activation now. A row left by a failed attempt is allowed. */
export function assertCanActivate(service: Service, row: ServiceAccountRow | undefined, now: Date): void {
  if (!row) return
  if (isActive(row)) refuse('already_active', `You have an account on ${service.title} already.`, 'serviceId')
  if (row.phase === 'removing' || row.isSyncing) refuseRemovalPending(service)
  if (isLeased(row, now)) refuseServiceBusy(service)
}

/** An earlier attempt may have created an account, and only an identical attempt is sure to find that account. */
const isSameAttempt = (earlier: ServiceAccountRow, row: ServiceAccountRow) =>
  earlier.externalId === row.externalId &&
  earlier.username === row.username &&
  earlier.applicant?.nickname === row.applicant?.nickname

interface Activation {
  readonly user: ServiceUser
  /** The row that an earlier, failed attempt has left. */
  readonly earlier: ServiceAccountRow | undefined
}

/** Writes a leased row in the phase `activating`. If the lease expires, the worker undoes the activation. */
function startActivation(
  { app, actor, userId, service }: ServiceUserRequest,
  knownIdentity: ServiceAccountIdentity | undefined,
): Promise<Activation> {
  return app.change(actor, async (change) => {
    const user = await requireServiceAccess(app, change, service, userId)
    const earlier = await findServiceAccount(change, service.id, userId)
    assertCanActivate(service, earlier, change.now)
    const leasedUntil = getLeaseEnd(app, change.now)
    const row: ServiceAccountRow = {
      ...IDLE_FIELDS,
      serviceId: service.id,
      userId,
      username: knownIdentity?.username ?? user.username,
      externalId: knownIdentity?.externalId ?? null,
      phase: 'activating',
      applicant: knownIdentity ? null : user,
      activatedAt: null,
      confirmedGroups: null,
      displayName: null,
      isSyncing: false,
      leasedUntil,
      nextAttemptAt: leasedUntil,
    }
    if (await isExternalIdTaken(change, row)) refuseExternalIdTaken(service)
    if (earlier && !isSameAttempt(earlier, row)) refuseRemovalPending(service)
    await saveServiceAccounts(change, [row])
    return { user, earlier }
  })
}

/** Cleans up after a failed call. If the service may have created an account, the row stays for the worker to undo. */
function abortActivation(
  { app, actor, userId, service }: ServiceUserRequest,
  { earlier }: Activation,
  failure: ServiceCallFailure,
): Promise<void> {
  const mightExist = failure.kind === 'failed' && !(failure.error instanceof Refusal)
  return app.change(actor, async (change) => {
    const row = await findServiceAccount(change, service.id, userId)
    if (row?.phase !== 'activating' || row.isSyncing) return
    if (mightExist)
      await saveServiceAccounts(change, [{ ...row, leasedUntil: null, lastError: failure.message }])
    else if (earlier) await saveServiceAccounts(change, [earlier])
    else await deleteServiceAccountRows(change, service.id, [row])
  })
}

/**
 * Stores the new account. If the activation must be refused, this returns a function that throws the refusal.
 * Throwing inside the change would roll back writes that must commit.
 */
function finishActivation(
  { app, actor, userId, service }: ServiceUserRequest,
  { username, externalId = null }: ServiceAccountIdentity,
) {
  return app.change(actor, async (change): Promise<((service: Service) => never) | undefined> => {
    const current = await findServiceAccount(change, service.id, userId)
    if (current?.phase !== 'activating' || current.isSyncing) return refuseRemovalPending
    const row = { ...current, ...IDLE_FIELDS, username, externalId, leasedUntil: null }
    if (await isExternalIdTaken(change, row)) {
      await deleteServiceAccountRows(change, service.id, [row])
      return refuseExternalIdTaken
    }
    if (lacksAccess((await computeDesiredStates(app, change, service, [userId])).get(userId))) {
      await saveServiceAccounts(change, [toRemovingRow(row, change.now)])
      return refuseNoAccess
    }
    await updateDesiredStates(change, service, [{ ...row, phase: 'active', activatedAt: change.now }])
    await recordAccountMoves(change, [{ row, reason: translatable('Activated by the user.') }], true)
    return undefined
  })
}

/**
 * Opens an account, using `open` to call the service. `knownIdentity` says which account that will be, if this is
 * known before the call.
 */
export async function openServiceAccount(
  request: ServiceUserRequest,
  knownIdentity: ServiceAccountIdentity | undefined,
  open: (user: ServiceUser, context: ServiceContext) => Promise<ServiceAccountIdentity>,
): Promise<ServiceAccountIdentity> {
  const activation = await startActivation(request, knownIdentity)
  const result = await callServiceDirectly(request, (context) => open(activation.user, context))
  if (result.kind !== 'done') {
    await abortActivation(request, activation, result)
    refuseFailedCall(request, result)
  }
  const throwRefusal = await finishActivation(request, result.value)
  return throwRefusal?.(request.service) ?? result.value
}

export async function activateService(request: ServiceUserRequest): Promise<ServiceCredentials> {
  const { service } = request
  if (!service.definition.activate) refuseUnsupported(service, 'activate accounts')
  const password = generateServicePassword()
  const { username } = await openServiceAccount(request, undefined, async (user, context) =>
    parseNewAccount(
      await withPasswordRedacted(password, () =>
        service.definition.activate?.(user, { ...context, password }),
      ),
    ),
  )
  return { username, password: hasPasswords(service) ? password : null }
}
