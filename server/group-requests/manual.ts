import { moveMembers } from '../groups/members.ts'
import { visibleGroups } from '../groups/visibility.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { oversees } from '../permissions/visibility.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { assertDecides, logDecision } from './decisions.ts'
import { gatedChange } from './gate.ts'
import { AS_CANDIDATE, assertClear, IN_FULL, obstaclesToEntry, resultsOf, type Seat } from './obstacles.ts'

async function findSeat({ prisma, actor }: Change, { groupId, userId }: Seat) {
  const group = await prisma.group.findFirst({
    where: { AND: [{ id: groupId }, visibleGroups(actor, 'look-up')] },
    include: { ...IN_FULL, memberships: { where: { userId } } },
  })
  if (!group) notFound('group', 'groupId')
  if (!oversees(actor, group)) beyondAuthority('You do not manage the members of this group.', 'groupId')
  const user = await prisma.user.findUnique({ where: { id: userId }, include: AS_CANDIDATE })
  return { group, user, isMember: group.memberships.length > 0 }
}

export function addMember(app: App, actor: Actor, seat: Seat): Promise<Group> {
  return gatedChange(app, actor, async (change, gate) => {
    const { group, user, isMember } = await findSeat(change, seat)
    await assertAuthorityOver(change, { groupIds: [group.id] })
    if (!user) notFound('user', 'userId')
    if (isMember) refuse('already_member', `${user.username} is in ${group.name} already.`, 'userId')
    const standing = await gate(group, user.id)
    assertClear(obstaclesToEntry(app, actor, group, user, standing), 'userId')
    const reason = `Added by ${actor.name}.`
    await moveMembers(change, 'admin', [
      { group, userId: user.id, joined: true, reason, results: resultsOf(standing) },
    ])
    return group
  })
}

export function removeMember(app: App, actor: Actor, seat: Seat): Promise<Group> {
  return gatedChange(app, actor, async (change, gate) => {
    const { group, user, isMember } = await findSeat(change, seat)
    await assertDecides(change, group)
    if (!user || !isMember) refuse('not_member', `That user is not in ${group.name}.`, 'userId')
    const standing = await gate(group, user.id)
    if (group.smartGroup?.isAuto && standing?.outcome === 'PASS') {
      const message = `${user.username} passes the filters of ${group.name}, which would add them again at once.`
      refuse('auto_group', message, 'userId')
    }
    const reason = `Removed by ${actor.name}.`
    await moveMembers(change, 'admin', [
      { group, userId: user.id, joined: false, reason, results: resultsOf(standing) },
    ])
    await logDecision(change, { groupId: group.id, username: user.username, kind: 'removal', approved: true })
    return group
  })
}
