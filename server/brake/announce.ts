import { notify } from '../notifications/notify.ts'
import type { Permission } from '../platform/access/permissions.ts'
import type { Change } from '../platform/change.ts'
import type { BrakeTarget } from './holds.ts'

/** Tells those who can decide about a new hold: a group's leaders, and the admins of groups or of states. */
export async function announceHold(
  change: Change,
  target: BrakeTarget,
  { due, gone, memberCount }: { due: number; gone: number; memberCount: number },
): Promise<void> {
  const { prisma } = change
  const groupId = 'groupId' in target ? target.groupId : undefined
  const { name } =
    'groupId' in target
      ? await prisma.group.findUniqueOrThrow({ where: { id: target.groupId } })
      : await prisma.state.findUniqueOrThrow({ where: { id: target.stateId } })
  const permission: Permission = groupId ? 'smart_groups.manage' : 'states.manage'

  const recipients = await change.tuples<[userId: number]>(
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
    [permission, groupId],
  )
  const earlier = gone > 0 ? `, after ${gone} in the last hour` : ''
  const notice = {
    kind: 'removals_held',
    title: `Removals from ${groupId ? name : `the state ${name}`} are held`,
    message: `${due} of ${memberCount} members would be removed${earlier}. They stay until somebody approves.`,
    groupId,
  }
  await notify(
    change,
    recipients.map(([userId]) => ({ ...notice, userId })),
  )
}
