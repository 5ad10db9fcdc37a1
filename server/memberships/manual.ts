import { closedToState, moveMembers } from '../groups/membership.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { oversees } from '../permissions/visibility.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'

interface Seat {
  readonly groupId: number
  readonly userId: number
}

async function findSeat({ prisma, actor }: Change, { groupId, userId }: Seat) {
  const group = await prisma.group.findUnique({ where: { id: groupId }, include: { states: true } })
  if (!group) notFound('group', 'groupId')
  if (!oversees(actor, group)) beyondAuthority('You do not manage the members of this group.', 'groupId')
  return { group, user: await prisma.user.findUnique({ where: { id: userId }, include: { state: true } }) }
}

export function addMember(app: App, actor: Actor, seat: Seat): Promise<Group> {
  return app.change(actor, async (change) => {
    const { group, user } = await findSeat(change, seat)
    await assertAuthorityOver(change, { groupIds: [group.id] })
    if (!user) notFound('user', 'userId')
    if (group.states.length > 0 && !group.states.some(({ stateId }) => stateId === user.stateId)) {
      refuse('state_not_allowed', closedToState(user.state.name), 'userId')
    }
    const move = { group, userId: user.id, joined: true, reason: `Added by ${actor.name}.` }
    if ((await moveMembers(change, 'admin', [move])).length === 0) {
      refuse('already_member', `${user.username} is in ${group.name} already.`, 'userId')
    }
    return group
  })
}

export function removeMember(app: App, actor: Actor, seat: Seat): Promise<Group> {
  return app.change(actor, async (change) => {
    const { group } = await findSeat(change, seat)
    if (!actor.ledGroupIds.has(group.id)) await assertAuthorityOver(change, { groupIds: [group.id] })
    const move = { group, userId: seat.userId, joined: false, reason: `Removed by ${actor.name}.` }
    if ((await moveMembers(change, 'admin', [move])).length === 0) {
      refuse('not_member', `That user is not in ${group.name}.`, 'userId')
    }
    return group
  })
}
