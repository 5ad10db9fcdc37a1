// The row is written before the service is called. Whatever happens next, the worker finds what may have been made.
import type { ServiceContext, ServiceUser } from '@muster-auth/sdk'
import { Refusal, refuse } from '../../platform/errors.ts'
import { announce, forRemoval } from '../accounts/close.ts'
import { generatePassword, hasPasswords, withoutPassword } from '../accounts/passwords.ts'
import {
  accountOf,
  dropAccounts,
  IDLE,
  isActive,
  isAnothers,
  saveAccounts,
  type AccountRow,
} from '../accounts/rows.ts'
import { readNewAccount, type Identity } from '../answers.ts'
import type { Failure } from '../calls.ts'
import { assess, lacksAccess, noAccess, requireAccess } from '../desired-state/compute.ts'
import { review } from '../desired-state/update.ts'
import { unsupported, type Service } from '../registry.ts'
import { busy, callNow, isLeased, leaseEnd, refuseFor, type Visit } from './lease.ts'

export interface Credentials {
  readonly username: string
  readonly password: string | null
}

function removalPending({ title }: Service): never {
  refuse('removal_pending', `Your earlier ${title} account is still being removed. Try again later.`)
}

export function anothersAccount({ title }: Service): never {
  refuse('external_id_unique', `That ${title} account belongs to another user.`)
}

/** Refuses unless the user may activate now. What an earlier, failed attempt has left is no obstacle. */
export function assertVacant(service: Service, row: AccountRow | undefined, now: Date): void {
  if (!row) return
  if (isActive(row)) refuse('already_active', `You have an account on ${service.title} already.`, 'serviceId')
  if (row.phase === 'removing' || row.isSyncing) removalPending(service)
  if (isLeased(row, now)) busy(service)
}

/** An earlier attempt may have made an account, and only the very same attempt is sure to find that one. */
const isRepeat = (earlier: AccountRow, row: AccountRow) =>
  earlier.externalId === row.externalId &&
  earlier.username === row.username &&
  earlier.applicant?.nickname === row.applicant?.nickname

interface Claim {
  readonly user: ServiceUser
  readonly earlier: AccountRow | undefined
}

function claim({ app, actor, userId, service }: Visit, known: Identity | undefined): Promise<Claim> {
  return app.change(actor, async (change) => {
    const user = await requireAccess(app, change, service, userId)
    const earlier = await accountOf(change, service.id, userId)
    assertVacant(service, earlier, change.now)
    const leasedUntil = leaseEnd(app, change.now)
    const row: AccountRow = {
      ...IDLE,
      serviceId: service.id,
      userId,
      username: known?.username ?? user.username,
      externalId: known?.externalId ?? null,
      phase: 'activating',
      applicant: known ? null : user,
      activatedAt: null,
      confirmedGroups: null,
      displayName: null,
      isSyncing: false,
      leasedUntil,
      nextAttemptAt: leasedUntil,
    }
    if (await isAnothers(change, row)) anothersAccount(service)
    if (earlier && !isRepeat(earlier, row)) removalPending(service)
    await saveAccounts(change, [row])
    return { user, earlier }
  })
}

/** Gives up a claim. Unless it is sure that nothing was made, the row stays for the worker to undo. */
function release(
  { app, actor, userId, service }: Visit,
  { earlier }: Claim,
  failure: Failure,
): Promise<void> {
  const mayExist = failure.kind === 'failed' && !(failure.error instanceof Refusal)
  return app.change(actor, async (change) => {
    const row = await accountOf(change, service.id, userId)
    if (row?.phase !== 'activating' || row.isSyncing) return
    if (mayExist) await saveAccounts(change, [{ ...row, leasedUntil: null, lastError: failure.message }])
    else if (earlier) await saveAccounts(change, [earlier])
    else await dropAccounts(change, service.id, [row])
  })
}

/** Records the new account. Returns a refusal and does not throw it, because what it wrote must commit. */
function complete({ app, actor, userId, service }: Visit, { username, externalId = null }: Identity) {
  return app.change(actor, async (change): Promise<((service: Service) => never) | undefined> => {
    const claimed = await accountOf(change, service.id, userId)
    if (claimed?.phase !== 'activating' || claimed.isSyncing) return removalPending
    const row = { ...claimed, ...IDLE, username, externalId, leasedUntil: null }
    if (await isAnothers(change, row)) {
      await dropAccounts(change, service.id, [row])
      return anothersAccount
    }
    if (lacksAccess((await assess(app, change, service, [userId])).get(userId))) {
      await saveAccounts(change, [forRemoval(row, change.now)])
      return noAccess
    }
    await review(change, service, [{ ...row, phase: 'active', activatedAt: change.now }])
    announce(change, [row])
    return undefined
  })
}

/** Opens an account by `open`. `known` says which account that will be, where that can be told beforehand. */
export async function openAccount(
  visit: Visit,
  known: Identity | undefined,
  open: (user: ServiceUser, context: ServiceContext) => Promise<Identity>,
): Promise<Identity> {
  const claimed = await claim(visit, known)
  const outcome = await callNow(visit, (context) => open(claimed.user, context))
  if (outcome.kind !== 'done') {
    await release(visit, claimed, outcome)
    refuseFor(visit, outcome)
  }
  const refusal = await complete(visit, outcome.value)
  return refusal?.(visit.service) ?? outcome.value
}

export async function activateService(visit: Visit): Promise<Credentials> {
  const { service } = visit
  if (!service.definition.activate) unsupported(service, 'activate accounts')
  const password = generatePassword()
  const { username } = await openAccount(visit, undefined, async (user, context) =>
    readNewAccount(
      await withoutPassword(password, () => service.definition.activate?.(user, { ...context, password })),
    ),
  )
  return { username, password: hasPasswords(service) ? password : null }
}
