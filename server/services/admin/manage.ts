import { chunk } from 'es-toolkit'
import { z } from 'zod'
import { assertAuthorityOver, assertAuthorityOverUser } from '../../permissions/authority.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { FEW_PEOPLE } from '../../platform/events/origin.ts'
import { translatable } from '../../platform/message.ts'
import { singleLineText, rowId, validateFields } from '../../platform/validation.ts'
import { closeServiceAccounts } from '../accounts/close.ts'
import { assertValidTemplate } from '../accounts/nicknames.ts'
import { isRenamingEnabled } from '../accounts/renaming.ts'
import {
  isActive,
  listServiceAccounts,
  SERVICE_BATCH_SIZE,
  SERVICE_TASKS,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { supportsTask, withTasksDue } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import type { DesiredState } from '../desired-state/compute.ts'
import { markAccountsStale } from '../desired-state/mark-stale.ts'
import { updateDesiredStates, type SYNC_TASKS } from '../desired-state/update.ts'
import { refuseServiceWriteDuringTrial } from '../hook-calls.ts'
import { refuseUnsupported, requireService, type Service } from '../registry.ts'

/** The accounts on one service that an admin or a scheduled job acts on. */
export interface ServiceAccountSelection {
  readonly app: App
  readonly actor: Actor
  readonly service: Service
  readonly userIds: readonly number[]
  /** True if an admin has listed the users. */
  readonly isNamed?: boolean
  /** Ends the work of a job before its next batch. */
  readonly stop?: AbortSignal
  /** The desired states of a forecast, which a dry run uses instead of the present ones. */
  readonly desiredStates?: ReadonlyMap<number, DesiredState>
}

interface SelectionInput {
  readonly serviceId: string
  readonly userIds?: readonly string[] | null | undefined
  readonly all?: boolean | null | undefined
}

/** Skips deleted users, who have no rank. An account that waits for removal may belong to a deleted user. */
async function assertOutranksAll(change: Change, userIds: readonly number[]): Promise<void> {
  if (change.actor.isSuperuser) return
  const users = await change.prisma.user.findMany({
    where: { id: { in: [...userIds] } },
    select: { id: true },
  })
  for (const { id } of users) await assertAuthorityOverUser(change, id, 'userIds')
}

/** Finds the accounts that an admin has selected. "All" is never the default, so it cannot be selected by mistake. */
export async function resolveAccountSelection(
  app: App,
  actor: Actor,
  input: SelectionInput,
): Promise<ServiceAccountSelection> {
  const service = await requireService(app, input.serviceId)
  if ((input.userIds != null) === (input.all === true)) {
    refuse('invalid', 'Give either "userIds" or "all: true".')
  }
  const rows = await listServiceAccounts(app.db, service.id, input.userIds?.map(rowId))
  const userIds = rows.map(({ userId }) => userId)
  if (input.userIds) {
    const found = new Set(userIds)
    const missing = input.userIds.find((id) => !found.has(rowId(id)))
    if (missing !== undefined) {
      refuse('no_account', `The user ${missing} has no account on ${service.title}.`, 'userIds')
    }
    // The actor is copied, so that this check does not count as the request's first change (see `recheckActor`).
    await app.change({ ...actor }, (change) => assertOutranksAll(change, userIds))
  }
  return { app, actor, service, userIds, isNamed: input.userIds != null }
}

/**
 * Runs `work` on the selected accounts, with one change for each batch so that other changes can run in between.
 * Returns the sum of the counts that `work` returns.
 */
export async function changeAccountsInBatches(
  { app, actor, service, userIds, stop }: ServiceAccountSelection,
  work: (change: Change, rows: ServiceAccountRow[]) => Promise<number>,
): Promise<number> {
  let count = 0
  for (const batch of chunk(userIds, SERVICE_BATCH_SIZE)) {
    stop?.throwIfAborted()
    count += await app.change(actor, async (change) =>
      work(change, await listServiceAccounts(change, service.id, batch)),
    )
  }
  return count
}

/** Queues the groups or the nicknames to be sent again, whether or not they have changed. */
export async function resendToService(
  selection: ServiceAccountSelection,
  task: (typeof SYNC_TASKS)[number],
): Promise<number> {
  const { app, service } = selection
  await refuseServiceWriteDuringTrial(app.db, service)
  if (!supportsTask(service, task)) {
    refuseUnsupported(service, task === 'groups' ? 'update groups' : 'sync nicknames')
  }
  if (task === 'nickname' && !(await isRenamingEnabled(app.db, service.id))) {
    refuse(
      'renaming_off',
      `Renaming is off for ${service.title}. Turn it on beside its name templates first.`,
      'serviceId',
    )
  }
  return changeAccountsInBatches(selection, async (change, rows) => {
    const active = rows.filter(isActive)
    await updateDesiredStates(change, service, active, () => [task])
    return active.length
  })
}

/** Makes failed and refused work due at once. A pause that the service has asked for still applies. */
export const retryServiceAccounts = (selection: ServiceAccountSelection): Promise<number> =>
  changeAccountsInBatches(selection, async (change, rows) => {
    const failing = rows.flatMap((row) => {
      const refused = SERVICE_TASKS.filter((task) => row.refusals[task] !== undefined)
      if (row.lastError === null && refused.length === 0) return []
      return withTasksDue(
        selection.service,
        row.lastError === null ? row : { ...row, nextAttemptAt: change.now },
        refused,
        change.now,
      )
    })
    await saveServiceAccounts(change, failing)
    return failing.length
  })

/**
 * Closes all the selected accounts, or none of them. A filter can require an account, so closing the account may
 * change its user's groups, and the actor needs authority over those groups.
 */
export function deleteServiceAccounts(
  { app, actor, service, userIds }: ServiceAccountSelection,
  shouldNotify: boolean,
): Promise<number> {
  return app.change(actor, async (change) => {
    const rows = (await listServiceAccounts(change, service.id, userIds)).filter(isActive)
    await assertOutranksAll(
      change,
      rows.map(({ userId }) => userId),
    )
    await assertAuthorityOver(change, { serviceIds: [service.id] })
    // Filters can read accounts, so the brake must weigh what follows from closing many.
    const origin = rows.length > FEW_PEOPLE ? ('edit' as const) : undefined
    const reason = translatable('Removed by {actor}.', { actor: actor.name })
    const moves = rows.map((row) => ({ row, origin, reason }))
    await closeServiceAccounts(change, service, moves, shouldNotify ? 'An admin has removed it.' : undefined)
    return rows.length
  })
}

const templateFields = z.object({
  serviceId: z.string(),
  stateId: z.string().optional(),
  template: singleLineText(255),
})

/**
 * Sets the nickname template for one state, or the default for states without their own. An empty template
 * deletes the stored template.
 */
export function setServiceNameTemplate(app: App, actor: Actor, input: object) {
  const { serviceId, template, ...fields } = validateFields(templateFields, input)
  const stateId = fields.stateId === undefined ? null : rowId(fields.stateId)
  if (template) assertValidTemplate(template)

  return app.change(actor, async (change) => {
    const { service, state, serviceNameTemplate } = change.prisma
    const found =
      (await service.findMany()).find(({ id }) => id === serviceId) ?? notFound('service', 'serviceId')
    if (stateId !== null && !(await state.findUnique({ where: { id: stateId } }))) {
      notFound('state', 'stateId')
    }
    await serviceNameTemplate.deleteMany({ where: { serviceId, stateId } })
    if (template) await serviceNameTemplate.create({ data: { serviceId, stateId, template } })
    change.emit({
      type: 'service_template_saved',
      data: { serviceId, stateId: fields.stateId ?? null, template },
    })
    // Imported accounts are not marked, because an admin sets the templates to prepare for the first drift check.
    await markAccountsStale(change, 'service_id = $1 AND wanted IS NOT NULL', [serviceId])
    return found
  })
}
