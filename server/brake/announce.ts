// Describes holds, and tells the people who can decide about them.
import { upperFirst } from 'es-toolkit'
import { notify } from '../notifications/notify.ts'
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { Permission } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Hold } from '../platform/database/generated/client.ts'
import { HOUR, SECOND, addMilliseconds } from '../platform/time.ts'
import { findLoss } from './loss-kinds.ts'
import {
  BULK_DEACTIVATION_TARGET,
  formatSubject,
  getHoldSubject,
  ORGANIZATION_GROUPS_TARGET,
  parseTarget,
  type HoldKind,
} from './subjects.ts'

const REMINDER_POLL_MS = 2 * SECOND

/** Returns the name of a hold's group, state, service, backend or kind of loss. */
export async function loadHoldTargetName(
  app: App,
  { prisma }: Db,
  { target }: Pick<Hold, 'target'>,
): Promise<string> {
  const { groupId, stateId, serviceId, backendId = '', lossId } = parseTarget(target)
  if (lossId) return findLoss(app, lossId)?.definition.title ?? lossId
  if (target === BULK_DEACTIVATION_TARGET) return 'Active users'
  if (target === ORGANIZATION_GROUPS_TARGET) return 'Organization groups'
  if (groupId) return (await prisma.group.findUnique({ where: { id: groupId } }))?.name ?? ''
  if (stateId) return (await prisma.state.findUnique({ where: { id: stateId } }))?.name ?? ''
  if (serviceId) return (await prisma.service.findUnique({ where: { id: serviceId } }))?.title ?? serviceId
  const backend = app.plugins.all.flatMap(({ backends = [] }) => backends).find(({ id }) => id === backendId)
  return backend?.title ?? upperFirst(backendId)
}

const TEXTS = {
  removal: ['removals_held', 'Removals from', 'would be removed'],
  addition: ['additions_held', 'Additions to', 'would gain admin rights'],
  grant: ['additions_held', 'New permissions for', 'would gain admin rights'],
  disappearance: ['removals_held', 'Missing accounts on', 'would have their account forgotten'],
  loss: ['removals_held', 'Losses of', 'would be affected'],
} as const satisfies Record<HoldKind | 'loss', [notificationKind: string, title: string, effect: string]>

/** Beside superusers, the holders of this permission are told about a hold. Only superusers decide for a backend or a loss. */
async function findReviewPermission({ prisma }: Db, hold: Hold): Promise<Permission | undefined> {
  const { groupId, stateId, serviceId, isBulk } = parseTarget(hold.target)
  if (hold.kind === 'grant') return 'permissions.grant'
  if (hold.target === ORGANIZATION_GROUPS_TARGET) return 'groups.manage'
  if (isBulk) return groupId ? 'groups.manage' : 'users.manage'
  if (groupId)
    return (await prisma.smartGroup.count({ where: { groupId } })) ? 'smart_groups.manage' : 'groups.manage'
  if (stateId) return 'states.manage'
  return serviceId ? 'services.manage' : undefined
}

async function listReviewerIds(change: Change, hold: Hold): Promise<number[]> {
  const rows = await change.tuples<[userId: number]>(
    `SELECT id FROM users
     WHERE is_active AND (is_superuser OR $1 = ANY(permissions)
       OR state_id IN (SELECT id FROM states WHERE $1 = ANY(permissions))
       OR id IN (
         SELECT user_id FROM group_leaders WHERE group_id = $2
         UNION ALL
         SELECT user_id FROM memberships WHERE group_id IN (
           SELECT id FROM groups WHERE $1 = ANY(permissions)
           UNION ALL
           SELECT leader_group_id FROM group_leader_groups WHERE group_id = $2)))`,
    [await findReviewPermission(change, hold), hold.kind === 'grant' ? null : hold.groupId],
  )
  return rows.flat()
}

/** Only the plugin knows why its losses are due, and it says so in their reasons. */
async function quoteReason({ prisma }: Db, { id }: Hold): Promise<string> {
  const entry = await prisma.holdEntry.findFirst({
    where: { holdId: id, status: 'waiting', isActive: true },
    orderBy: { userId: 'asc' },
  })
  return entry?.reason ? ` The first reason: ${entry.reason}` : ''
}

export async function announceHold(change: Change, hold: Hold, { isReminder = false } = {}): Promise<void> {
  const { backendId, lossId, isBulk } = parseTarget(hold.target)
  const [kind, subject, effect] = TEXTS[lossId ? 'loss' : getHoldSubject(hold).kind]
  const name = `${hold.stateId ? 'the state ' : ''}${await loadHoldTargetName(change.app, change, hold)}`
  const waiting = await change.prisma.holdEntry.count({ where: { holdId: hold.id, status: 'waiting' } })
  const count = Math.max(waiting, change.plannedMoves?.[formatSubject(hold)]?.held ?? 0)
  const people = hold.kind === 'addition' ? `${count}` : `${count} of ${hold.memberCount}`
  const remedy = isBulk ? 'reject the hold' : 'correct it, and the hold ends by itself'
  const example = lossId ? await quoteReason(change, hold) : ''
  const notice = {
    kind: isReminder ? 'hold_reminder' : backendId ? 'sync_held' : kind,
    title: `${backendId ? 'Changes from' : subject} ${name} are ${isReminder ? 'still ' : ''}held`,
    message: `People who ${backendId && hold.kind === 'removal' ? 'would lose access' : effect}: ${people}. Nothing happens to them until somebody approves. If this is a mistake, ${remedy}.${example}`,
    groupId: hold.groupId ?? undefined,
  }
  await notify(
    change,
    (await listReviewerIds(change, hold)).map((userId) => ({ ...notice, userId })),
  )
}

/** The open holds that were last announced at or before this time are due for a reminder. */
export const getReminderCutoff = (app: App): Date =>
  addMilliseconds(app.now(), -app.config.brake.reminderHours * HOUR)

async function sendDueReminders(app: App): Promise<void> {
  const where = { status: 'open', announcedAt: { lte: getReminderCutoff(app) } } as const
  if ((await app.db.prisma.hold.count({ where })) === 0) return
  await app.change(MUSTER_ACTOR, async (change) => {
    const holds = await change.prisma.hold.updateManyAndReturn({ where, data: { announcedAt: change.now } })
    for (const hold of holds) await announceHold(change, hold, { isReminder: true })
  })
}

export const remindOfHolds = (app: App, stop: AbortSignal): Promise<void> =>
  app.poller.run(REMINDER_POLL_MS, stop, () =>
    sendDueReminders(app).catch((error: unknown) => {
      if (!stop.aborted) app.log.warn({ err: error }, 'Cannot send the reminders of open holds')
    }),
  )
