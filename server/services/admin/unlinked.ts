// Accounts that exist on a service and belong to no user. Muster changes one only when an admin names it.
import { uniq } from 'es-toolkit'
import { z } from 'zod'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { addMilliseconds, MINUTE } from '../../platform/time.ts'
import { singleLineText, validateFields } from '../../platform/validation.ts'
import {
  isActive,
  listServiceAccounts,
  selectServiceAccounts,
  SERVICE_TASKS,
  SERVICES_ACTOR,
  toPluginAccount,
} from '../accounts/rows.ts'
import { withTasksDue } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { loadManagedGroups } from '../desired-state/compute.ts'
import {
  callServiceDirectly,
  getInspectionTimeout,
  refuseFailedCall,
  refuseServiceWriteDuringTrial,
  type DirectCallContext,
  type ServiceCallResult,
} from '../hook-calls.ts'
import { parseUnlinkedAccounts } from '../hook-results.ts'
import { refuseUnsupported, requireService } from '../registry.ts'

export const MAX_UNLINKED_REMOVALS = 100
/** An admin waits for the results, so no more calls are started after this time. */
const MAX_REMOVAL_DURATION_MS = MINUTE

export const UNLINKED_REMOVAL_OUTCOMES = {
  DONE: 'The groups or the account have been removed.',
  LINKED: 'The account belongs to a user, and was left alone.',
  NOT_FOUND: 'The service has no such unlinked account.',
  FAILED: 'The service refused or failed. Some of the groups may have been removed.',
  POSTPONED: 'The service has asked for a pause, or time ran out. Try again.',
} as const

export interface UnlinkedServiceAccount {
  readonly externalId: string
  readonly username: string
  readonly groupIds: readonly string[]
  readonly groupNames: readonly string[]
}

export interface UnlinkedRemovalResult {
  readonly externalId: string
  readonly username: string | undefined
  readonly outcome: keyof typeof UNLINKED_REMOVAL_OUTCOMES
  readonly message?: string
}

type RemovalScope = 'groups' | 'account'

/** Reads the unlinked accounts from the service, ordered by their ids. */
export async function readUnlinkedAccounts(
  callContext: DirectCallContext,
): Promise<ServiceCallResult<UnlinkedServiceAccount[]>> {
  const { app, service } = callContext
  const known = (await listServiceAccounts(app.db, service.id)).map(toPluginAccount)
  const result = await callServiceDirectly(
    { ...callContext, timeoutMs: getInspectionTimeout(app), isReadOnly: true },
    async (context) => parseUnlinkedAccounts(await service.definition.listUnlinked?.(known, context)),
  )
  if (result.kind !== 'done') return result

  // A user may have linked an account while the service was being read.
  const linkedIds = new Set((await listServiceAccounts(app.db, service.id)).map((row) => row.externalId))
  const names = new Map((await loadManagedGroups(app.db)).managedGroups.map(({ id, name }) => [id, name]))
  const accounts = result.value
    .filter(({ externalId }) => !linkedIds.has(externalId))
    .map((account) => ({ ...account, groupNames: account.groupIds.map((id) => names.get(id) ?? id) }))
    .toSorted((a, b) => (a.externalId < b.externalId ? -1 : 1))
  return { kind: 'done', value: accounts }
}

export async function requireUnlinkedAccounts(callContext: DirectCallContext) {
  const result = await readUnlinkedAccounts(callContext)
  return result.kind === 'done' ? result.value : refuseFailedCall(callContext, result)
}

/** An activation that has not returned yet knows its account only by name. */
const findOwners = ({ app, service }: DirectCallContext, externalId: string, username: string | undefined) =>
  selectServiceAccounts(
    app.db,
    `service_id = $1 AND (external_id = $2 OR phase = 'activating' AND external_id IS NULL AND username = $3)`,
    [service.id, externalId, username],
  )

/** If a user has linked the account during the call, the call may have undone their sync, so that is repeated. */
async function resyncIfLinked(callContext: DirectCallContext, { externalId }: UnlinkedServiceAccount) {
  const { app, service } = callContext
  const userIds = (await findOwners(callContext, externalId, undefined)).map(({ userId }) => userId)
  if (userIds.length === 0) return
  await app.change(SERVICES_ACTOR, async (change) => {
    const rows = (await listServiceAccounts(change, service.id, userIds)).filter(isActive)
    await saveServiceAccounts(
      change,
      rows.map((row) => withTasksDue(service, { ...row, isSyncing: false }, SERVICE_TASKS, change.now)),
    )
  })
}

async function callRemovalHook(
  callContext: DirectCallContext,
  account: UnlinkedServiceAccount,
  scope: RemovalScope,
): Promise<Pick<UnlinkedRemovalResult, 'outcome' | 'message'>> {
  const { externalId, username, groupIds } = account
  const result = await callServiceDirectly(callContext, (context) =>
    callContext.service.definition.removeUnlinked?.({ externalId, username, groupIds }, scope, context),
  )
  await resyncIfLinked(callContext, account)
  if (result.kind === 'done') return { outcome: 'DONE' }
  if (result.kind === 'gone') return { outcome: 'NOT_FOUND' }
  return { outcome: result.kind === 'postponed' ? 'POSTPONED' : 'FAILED', message: result.message }
}

const removalFields = z.object({
  externalIds: z.array(singleLineText(255).min(1)).min(1).max(MAX_UNLINKED_REMOVALS),
})

/** Removes the managed groups of unlinked accounts, or the accounts themselves. One failure does not stop the rest. */
export async function removeUnlinkedAccounts(
  app: App,
  actor: Actor,
  input: {
    readonly serviceId: string
    readonly externalIds: readonly string[]
    readonly scope: RemovalScope
  },
): Promise<UnlinkedRemovalResult[]> {
  const { scope } = input
  const { externalIds } = validateFields(removalFields, input)
  const service = await requireService(app, input.serviceId)
  if (!service.definition.removeUnlinked) refuseUnsupported(service, 'remove unlinked accounts')
  await refuseServiceWriteDuringTrial(app.db, service)
  const callContext = { app, service }
  // Only what the plugin lists can be removed, so an admin cannot name an account that it protects, such as a bot.
  const accounts = new Map(
    (await requireUnlinkedAccounts(callContext)).map((each) => [each.externalId, each]),
  )
  const deadline = addMilliseconds(app.now(), MAX_REMOVAL_DURATION_MS)

  async function remove(externalId: string): Promise<UnlinkedRemovalResult> {
    const account = accounts.get(externalId)
    const subject = { externalId, username: account?.username }
    const owners = await findOwners(callContext, externalId, account?.username)
    if (owners.length > 0) return { ...subject, outcome: 'LINKED' }
    if (!account) return { ...subject, outcome: 'NOT_FOUND' }
    if (app.now() > deadline) {
      const message = `One request removes accounts for at most ${MAX_REMOVAL_DURATION_MS} ms.`
      return { ...subject, outcome: 'POSTPONED', message }
    }
    return { ...subject, ...(await callRemovalHook(callContext, account, scope)) }
  }

  const results: UnlinkedRemovalResult[] = []
  for (const externalId of uniq(externalIds)) results.push(await remove(externalId))
  app.log.info(
    { service: service.id, actor: actor.name, scope, results },
    'An admin acted on unlinked accounts',
  )
  return results
}
