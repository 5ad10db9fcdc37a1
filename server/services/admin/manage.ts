import { chunk } from 'es-toolkit'
import { z } from 'zod'
import { assertAuthorityOver, assertOutranks } from '../../permissions/authority.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { singleLineText, rowId, validateFields } from '../../platform/validation.ts'
import { closeAccounts } from '../accounts/close.ts'
import { assertTemplate } from '../accounts/names.ts'
import { accountsOn, isActive, saveAccounts, TASKS, type AccountRow } from '../accounts/rows.ts'
import { supports, withTasks } from '../accounts/tasks.ts'
import { BATCH_SIZE, markStale, review, type SYNC_TASKS } from '../desired-state/update.ts'
import { requireService, unsupported, type Service } from '../registry.ts'

/** Some accounts on a service, on which an admin or a schedule acts. */
export interface Target {
  readonly app: App
  readonly actor: Actor
  readonly service: Service
  readonly userIds: readonly number[]
}

export interface TargetInput {
  readonly serviceId: string
  readonly userIds?: readonly string[] | null | undefined
  readonly all?: boolean | null | undefined
}

/** The user of an account that waits for removal may have been deleted, and then has no rank. */
async function assertOutranksAll(change: Change, userIds: readonly number[]): Promise<void> {
  if (change.actor.isSuperuser) return
  const users = await change.prisma.user.findMany({
    where: { id: { in: [...userIds] } },
    select: { id: true },
  })
  for (const { id } of users) await assertOutranks(change, id, 'userIds')
}

/** The accounts that an admin has chosen. "All" is never the default, so that a slip cannot mean it. */
export async function chooseAccounts(app: App, actor: Actor, input: TargetInput): Promise<Target> {
  const service = await requireService(app, input.serviceId)
  if ((input.userIds != null) === (input.all === true))
    refuse('invalid', 'Give either "userIds" or "all: true".')
  const rows = await accountsOn(app.db, service.id, input.userIds?.map(rowId))
  const userIds = rows.map(({ userId }) => userId)
  if (input.userIds) {
    const found = new Set(userIds)
    const missing = input.userIds.find((id) => !found.has(rowId(id)))
    if (missing !== undefined)
      refuse('no_account', `The user ${missing} has no account on ${service.title}.`, 'userIds')
    await app.change(actor, (change) => assertOutranksAll(change, userIds))
  }
  return { app, actor, service, userIds }
}

/** Works through the accounts in several changes, so that others get their turn. Adds up what `work` counts. */
export async function inBatches(
  { app, actor, service, userIds }: Target,
  work: (change: Change, rows: AccountRow[]) => Promise<number>,
): Promise<number> {
  let count = 0
  for (const batch of chunk(userIds, BATCH_SIZE)) {
    count += await app.change(actor, async (change) =>
      work(change, await accountsOn(change, service.id, batch)),
    )
  }
  return count
}

/** Sends groups or nicknames again, whether or not they have changed. */
export function resend(target: Target, task: (typeof SYNC_TASKS)[number]): Promise<number> {
  const { service } = target
  if (!supports(service, task)) unsupported(service, task === 'groups' ? 'update groups' : 'sync nicknames')
  return inBatches(target, async (change, rows) => {
    const active = rows.filter(isActive)
    await review(change, service, active, () => [task])
    return active.length
  })
}

/** Makes what has failed due at once. A pause that the service asked for still holds. */
export const retry = (target: Target): Promise<number> =>
  inBatches(target, async (change, rows) => {
    const failing = rows.flatMap((row) => {
      const refused = TASKS.filter((task) => row.refusals[task] !== undefined)
      if (row.lastError === null && refused.length === 0) return []
      return withTasks(
        target.service,
        row.lastError === null ? row : { ...row, nextAttemptAt: change.now },
        refused,
        change.now,
      )
    })
    await saveAccounts(change, failing)
    return failing.length
  })

/** All or none. An account can be what a filter asks for, so its loss may move its user. */
export function deleteAccounts(
  { app, actor, service, userIds }: Target,
  tellsUsers: boolean,
): Promise<number> {
  return app.change(actor, async (change) => {
    const rows = (await accountsOn(change, service.id, userIds)).filter(isActive)
    await assertOutranksAll(
      change,
      rows.map(({ userId }) => userId),
    )
    await assertAuthorityOver(change, { serviceIds: [service.id] })
    await closeAccounts(change, service, rows, tellsUsers ? 'An admin has removed it.' : undefined)
    return rows.length
  })
}

const templateFields = z.object({
  serviceId: z.string(),
  stateId: z.string().optional(),
  template: singleLineText(255),
})

/** Sets the template of a state, or of all states that have none. An empty one takes it away. */
export function setNameTemplate(app: App, actor: Actor, input: object) {
  const { serviceId, template, ...fields } = validateFields(templateFields, input)
  const stateId = fields.stateId === undefined ? null : rowId(fields.stateId)
  if (template) assertTemplate(template)

  return app.change(actor, async (change) => {
    const { service, state, serviceNameTemplate } = change.prisma
    const found =
      (await service.findMany()).find(({ id }) => id === serviceId) ?? notFound('service', 'serviceId')
    if (stateId !== null && !(await state.findUnique({ where: { id: stateId } })))
      notFound('state', 'stateId')
    await serviceNameTemplate.deleteMany({ where: { serviceId, stateId } })
    if (template) await serviceNameTemplate.create({ data: { serviceId, stateId, template } })
    change.emit({
      type: 'service_template_saved',
      data: { serviceId, stateId: fields.stateId ?? null, template },
    })
    // Setting templates is how an admin prepares for the first drift check, so it wakes no imported account.
    await markStale(change, 'service_id = $1 AND wanted IS NOT NULL', [serviceId])
    return found
  })
}
