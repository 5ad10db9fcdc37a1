import type { ServiceContext } from '@muster-auth/sdk'
import { assertValidPassword, type NewPassword } from '../../accounts/password-policy.ts'
import type { Change } from '../../platform/change.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { translatable } from '../../platform/message.ts'
import { closeServiceAccounts, forgetGoneAccounts } from '../accounts/close.ts'
import { describeGoneAccount } from '../accounts/gone.ts'
import { generateServicePassword, withPasswordRedacted } from '../accounts/passwords.ts'
import {
  findServiceAccount,
  isActive,
  isExternalIdTaken,
  toPluginAccount,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { needsPassword } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { requireServiceAccess } from '../desired-state/compute.ts'
import { SYNC_TASKS, updateDesiredStates } from '../desired-state/update.ts'
import { callServiceDirectly, refuseFailedCall } from '../hook-calls.ts'
import { parseNewAccount, type ServiceAccountIdentity } from '../hook-results.ts'
import { refuseUnsupported, type Service } from '../registry.ts'
import { refuseExternalIdTaken, type ServiceCredentials } from './activate.ts'
import { requireActiveRow, withLease, type ServiceUserRequest } from './lease.ts'

export const SERVICE_ACTION_KINDS = {
  ACTIVATE: 'Use `activateService`.',
  DEACTIVATE: 'Use `deactivateService`.',
  RESET_PASSWORD: 'Use `resetServicePassword`.',
  SET_PASSWORD: 'Use `setServicePassword`.',
  CUSTOM: "One of the plugin's own. Use `runServiceAction`.",
} as const

export interface AvailableServiceAction {
  readonly kind: keyof typeof SERVICE_ACTION_KINDS
  readonly id: string
  readonly title: string
}

/** Lists the actions that a user can take on a service now. */
export function listServiceActions(
  { definition }: Service,
  row: ServiceAccountRow | undefined,
  hasAccess: boolean,
): AvailableServiceAction[] {
  const offer = (isOffered: boolean, kind: AvailableServiceAction['kind'], title: string) =>
    isOffered ? [{ kind, id: kind.toLowerCase().replace('_', '-'), title }] : []
  const hasHook = (hook: keyof typeof definition) => definition[hook] !== undefined

  if (row?.phase === 'removing') return []
  if (row?.phase !== 'active') {
    return offer(hasAccess && (hasHook('activate') || hasHook('redirect')), 'ACTIVATE', 'Activate')
  }
  const custom = hasAccess ? (definition.actions ?? []) : []
  return [
    ...offer(hasAccess && hasHook('setPassword'), 'RESET_PASSWORD', 'Reset password'),
    ...offer(hasAccess && hasHook('setPassword'), 'SET_PASSWORD', 'Set password'),
    ...custom.map(({ id, title }) => ({ kind: 'CUSTOM' as const, id, title })),
    ...offer(hasHook('deleteUser'), 'DEACTIVATE', 'Deactivate'),
  ]
}

/** Calls a hook for the user's account, which must be leased. If the service says that it is gone, it is forgotten. */
async function callAccountHook<Value>(
  request: ServiceUserRequest,
  hook: (context: ServiceContext) => Promise<Value>,
): Promise<Value> {
  const { app, actor, userId, service } = request
  const result = await callServiceDirectly(request, hook)
  if (result.kind === 'done') return result.value
  if (result.kind !== 'gone') refuseFailedCall(request, result)
  await app.change(actor, async (change) => {
    const row = await findServiceAccount(change, service.id, userId)
    if (row && isActive(row))
      await forgetGoneAccounts(change, service, [{ row, reason: describeGoneAccount(service) }])
  })
  return refuse('no_account', `Your account no longer exists on ${service.title}.`, 'serviceId')
}

/** Records that the service has stored a password for a leased account, and now knows it as `identity`. */
export async function saveNewPassword(
  change: Change,
  service: Service,
  before: ServiceAccountRow,
  identity: ServiceAccountIdentity,
  { keepsHash = false } = {},
): Promise<void> {
  const current = await findServiceAccount(change, service.id, before.userId)
  if (!current) return
  // The identity is saved even if the account was closed during the call, because the removal needs the id.
  const row = {
    ...current,
    username: identity.username,
    externalId: identity.externalId ?? current.externalId,
    hasLostPassword: false,
    importedUsername: keepsHash ? current.importedUsername : null,
  }
  if (await isExternalIdTaken(change, row)) refuseExternalIdTaken(service)
  await saveServiceAccounts(change, [row])
  const needsFullSync = needsPassword(service, before) || row.externalId !== before.externalId
  if (needsFullSync && isActive(row)) await updateDesiredStates(change, service, [row], () => SYNC_TASKS)
}

/** Sets the password that the user has chosen, or else a generated password. */
export async function changeServicePassword(
  request: ServiceUserRequest,
  chosen?: NewPassword,
): Promise<ServiceCredentials> {
  const { app, actor, userId, service } = request
  if (!service.definition.setPassword) refuseUnsupported(service, 'set passwords')
  const user = await requireServiceAccess(app, app.db, service, userId)
  if (chosen) await assertValidPassword(app, chosen, user)
  const password = chosen?.password ?? generateServicePassword()

  return withLease(request, async (before) => {
    const account = toPluginAccount(before)
    const identity = await callAccountHook(request, async (context) => {
      const value = await withPasswordRedacted(password, () =>
        service.definition.setPassword?.(account, password, { ...context, user }),
      )
      return typeof value === 'object' && value !== null && 'username' in value
        ? parseNewAccount(value)
        : account
    })

    await app.change(actor, (change) => saveNewPassword(change, service, before, identity))
    return { username: identity.username, password }
  })
}

export async function runServiceAction(
  request: ServiceUserRequest,
  actionId: string,
): Promise<string | null> {
  const { app, userId, service } = request
  const action =
    service.definition.actions?.find(({ id }) => id === actionId) ?? notFound('action', 'actionId')
  await requireServiceAccess(app, app.db, service, userId)
  const message = await withLease(request, (row) =>
    callAccountHook(request, async (context) => action.run(toPluginAccount(row), context)),
  )
  return typeof message === 'string' ? message : null
}

export function deactivateService({ app, actor, userId, service }: ServiceUserRequest): Promise<void> {
  if (!service.definition.deleteUser) refuseUnsupported(service, 'delete accounts')
  return app.change(actor, async (change) =>
    closeServiceAccounts(change, service, [
      {
        row: requireActiveRow(service, await findServiceAccount(change, service.id, userId)),
        reason: translatable('Deactivated by the user.'),
      },
    ]),
  )
}
