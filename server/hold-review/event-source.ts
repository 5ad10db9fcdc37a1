// Who sees the events of holds.
import { parseTarget } from '../brake/subjects.ts'
import { createGroupAudience } from '../groups/audience.ts'
import { deletedGroup } from '../groups/loaders.ts'
import { canSeeGroupDetails } from '../groups/visibility.ts'
import { can, canInGroup, type Actor } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE, type Permission } from '../platform/access/permissions.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { isEvent, type TypedEvent } from '../platform/events/catalogue.ts'
import type { Context } from '../platform/graphql/context.ts'
import type { EventSource } from '../platform/graphql/event-source.ts'
import { visibleHolds } from './authority.ts'

/** The permissions that `visibleHolds` asks for, by what they show. A stream ends when its caller loses one kind. */
const GROUP_HOLD_PERMISSIONS = {
  smartGroups: AUDIT_EVERYONE,
  groups: ['groups.manage'],
  grants: ['permissions.grant'],
} as const
const HOLD_PERMISSIONS = {
  ...GROUP_HOLD_PERMISSIONS,
  states: ['states.manage'],
  services: ['services.manage'],
  backends: ['users.manage'],
} as const

/** Whether the actor sees holds of this group by a right that `HOLD_PERMISSIONS` does not cover. */
const seesHoldsOf = (actor: Actor, { id, isInternal }: Group): boolean =>
  actor.ledGroupIds.has(id) ||
  (!isInternal && canInGroup(actor, id, 'groups.manage_members')) ||
  (actor.groupLimit !== undefined && canInGroup(actor, id, ...Object.values(GROUP_HOLD_PERMISSIONS).flat()))

async function canSeeHoldEvent(context: Context, { data }: TypedEvent<'hold_changed'>): Promise<boolean> {
  const { app, actor } = context
  const id = Number(data.holdId)
  if (await app.db.prisma.hold.count({ where: { ...visibleHolds(actor), id } })) return true
  if (await app.db.prisma.hold.count({ where: { id } })) return false
  // The hold was deleted with its group or state, so `visibleHolds` has no row to judge, and nobody leads the group.
  const movesKind = data.groupId === null ? 'states' : data.isSmartGroup ? 'smartGroups' : 'groups'
  if (parseTarget(data.target).isBulk && can(actor, 'groups.manage')) return true
  return (
    canSeeGroupDetails(deletedGroup(), {}, context) &&
    can(actor, ...HOLD_PERMISSIONS[data.kind === 'grant' ? 'grants' : movesKind])
  )
}

export const holdEvents: EventSource = {
  types: ['hold_changed'],
  isAboutGroups: true,
  async audience(context, groupId) {
    const { actor } = context
    const ofGroups = await createGroupAudience(context, groupId, (group) => seesHoldsOf(actor, group))
    const all = Object.entries<readonly Permission[]>(
      groupId === undefined ? HOLD_PERMISSIONS : GROUP_HOLD_PERMISSIONS,
    )
    const kinds = all.flatMap(([kind, permissions]) => (can(actor, ...permissions) ? kind : []))
    return {
      ...ofGroups,
      userId: undefined,
      // Nobody sees a hold only because they are in it.
      accessReasons: [
        ...kinds,
        ...(kinds.length === all.length
          ? ['everyone']
          : ofGroups.accessReasons.filter((reason) => reason !== 'own')),
      ],
      canSee: (event) => isEvent(event, 'hold_changed') && canSeeHoldEvent(context, event),
    }
  },
}
