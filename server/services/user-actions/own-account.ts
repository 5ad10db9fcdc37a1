import type { ServiceContext } from '@muster-auth/sdk'
import { assertGoodPassword, type NewPassword } from '../../accounts/password-policy.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { closeAccounts, forgetGone } from '../accounts/close.ts'
import { generatePassword, withoutPassword } from '../accounts/passwords.ts'
import {
  accountOf,
  isActive,
  isAnothers,
  saveAccounts,
  toPluginAccount,
  type AccountRow,
} from '../accounts/rows.ts'
import { needsPassword } from '../accounts/tasks.ts'
import { readNewAccount } from '../answers.ts'
import { requireAccess } from '../desired-state/compute.ts'
import { review, SYNC_TASKS } from '../desired-state/update.ts'
import { unsupported, type Service } from '../registry.ts'
import { anothersAccount, type Credentials } from './activate.ts'
import { callNow, refuseFor, requireActive, withLease, type Visit } from './lease.ts'

export const ACTION_KINDS = {
  ACTIVATE: 'Use `activateService`.',
  DEACTIVATE: 'Use `deactivateService`.',
  RESET_PASSWORD: 'Use `resetServicePassword`.',
  SET_PASSWORD: 'Use `setServicePassword`.',
  CUSTOM: "One of the plugin's own. Use `runServiceAction`.",
} as const

export interface Action {
  readonly kind: keyof typeof ACTION_KINDS
  readonly id: string
  readonly title: string
}

/** What a user can do on a service now. */
export function actionsFor(
  { definition }: Service,
  row: AccountRow | undefined,
  hasAccess: boolean,
): Action[] {
  const offer = (isOffered: boolean, kind: Action['kind'], title: string) =>
    isOffered ? [{ kind, id: kind.toLowerCase().replace('_', '-'), title }] : []
  const has = (hook: keyof typeof definition) => definition[hook] !== undefined

  if (row?.phase === 'removing') return []
  if (row?.phase !== 'active')
    return offer(hasAccess && (has('activate') || has('redirect')), 'ACTIVATE', 'Activate')
  const custom = hasAccess ? (definition.actions ?? []) : []
  return [
    ...offer(hasAccess && has('setPassword'), 'RESET_PASSWORD', 'Reset password'),
    ...offer(hasAccess && has('setPassword'), 'SET_PASSWORD', 'Set password'),
    ...custom.map(({ id, title }) => ({ kind: 'CUSTOM' as const, id, title })),
    ...offer(has('deleteUser'), 'DEACTIVATE', 'Deactivate'),
  ]
}

/** Calls a hook about the user's account, under its lease. */
async function callAbout<Value>(
  visit: Visit,
  hook: (context: ServiceContext) => Promise<Value>,
): Promise<Value> {
  const { app, actor, userId, service } = visit
  const outcome = await callNow(visit, hook)
  if (outcome.kind === 'done') return outcome.value
  if (outcome.kind !== 'gone') refuseFor(visit, outcome)
  await app.change(actor, async (change) => {
    const row = await accountOf(change, service.id, userId)
    if (row && isActive(row)) await forgetGone(change, service, [row])
  })
  return refuse('no_account', `Your account no longer exists on ${service.title}.`, 'serviceId')
}

/** Sets the password that the user has chosen, or else a generated one. */
export async function changePassword(visit: Visit, chosen?: NewPassword): Promise<Credentials> {
  const { app, actor, userId, service } = visit
  if (!service.definition.setPassword) unsupported(service, 'set passwords')
  const user = await requireAccess(app, app.db, service, userId)
  if (chosen) await assertGoodPassword(app, chosen, user)
  const password = chosen?.password ?? generatePassword()

  return withLease(visit, async (before) => {
    const account = toPluginAccount(before)
    const identity = await callAbout(visit, async (context) => {
      const answer = await withoutPassword(password, () =>
        service.definition.setPassword?.(account, password, { ...context, user }),
      )
      return typeof answer === 'object' && answer !== null && 'username' in answer
        ? readNewAccount(answer)
        : account
    })

    await app.change(actor, async (change) => {
      const current = await accountOf(change, service.id, userId)
      if (!current) return
      // Also if it has been closed meanwhile: the removal needs the id.
      const row = {
        ...current,
        username: identity.username,
        externalId: identity.externalId ?? current.externalId,
      }
      if (await isAnothers(change, row)) anothersAccount(service)
      await saveAccounts(change, [row])
      const isNew = needsPassword(service, before) || row.externalId !== before.externalId
      if (isNew && isActive(row)) await review(change, service, [row], () => SYNC_TASKS)
    })
    return { username: identity.username, password }
  })
}

export async function runAction(visit: Visit, actionId: string): Promise<string | null> {
  const { app, userId, service } = visit
  const action =
    service.definition.actions?.find(({ id }) => id === actionId) ?? notFound('action', 'actionId')
  await requireAccess(app, app.db, service, userId)
  const message = await withLease(visit, (row) =>
    callAbout(visit, async (context) => action.run(toPluginAccount(row), context)),
  )
  return typeof message === 'string' ? message : null
}

export function deactivateService({ app, actor, userId, service }: Visit): Promise<void> {
  if (!service.definition.deleteUser) unsupported(service, 'delete accounts')
  return app.change(actor, async (change) =>
    closeAccounts(change, service, [requireActive(service, await accountOf(change, service.id, userId))]),
  )
}
