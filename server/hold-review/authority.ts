// Who may see a hold, and who may decide about it.
import {
  BULK_DEACTIVATION_TARGET,
  isGainKind,
  ORGANIZATION_GROUPS_TARGET,
  parseTarget,
} from '../brake/subjects.ts'
import { assertCanDecide } from '../group-requests/decisions.ts'
import {
  assertAuthorityOver,
  assertHasPermissions,
  beyondAuthority,
  loadUserAuthorityCheck,
} from '../permissions/authority.ts'
import { servicePermission } from '../permissions/catalogue.ts'
import { groupsWithPermission, isLeaderOrManager, ledOrManagedGroups } from '../permissions/visibility.ts'
import { can, canInGroup, type Actor } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE, type Permission } from '../platform/access/permissions.ts'
import type { Change } from '../platform/change.ts'
import type { Hold, HoldEntry, Prisma } from '../platform/database/generated/client.ts'

export type HoldDecision = 'approved' | 'rejected'

/** Selects the holds that an actor may see. A smart group's hold shows who fails what, so it is only for auditors. */
export function visibleHolds(actor: Actor): Prisma.HoldWhereInput {
  const withPermission = (permissions: readonly Permission[], where: Prisma.HoldWhereInput) =>
    can(actor, ...permissions) ? [where] : []
  const ofMoves = [
    { groupId: { in: [...actor.ledGroupIds] } },
    { group: { ...groupsWithPermission(actor, ...AUDIT_EVERYONE), smartGroup: { isNot: null } } },
    { group: { ...groupsWithPermission(actor, 'groups.manage'), smartGroup: { is: null } } },
    { target: { startsWith: 'bulk:' }, groupId: { not: null }, group: ledOrManagedGroups(actor) },
    ...withPermission(['users.manage'], { target: BULK_DEACTIVATION_TARGET }),
    ...withPermission(['groups.manage'], { target: ORGANIZATION_GROUPS_TARGET }),
    ...withPermission(['states.manage'], { stateId: { not: null } }),
    ...withPermission(['services.manage'], { target: { startsWith: 'service:' } }),
    ...withPermission(['users.manage'], { target: { startsWith: 'backend:' } }),
    ...withPermission(['users.manage'], { target: { startsWith: 'loss:' } }),
  ]
  return {
    OR: [
      { kind: { not: 'grant' }, OR: ofMoves },
      ...withPermission(['permissions.grant'], { kind: 'grant' }),
    ],
  }
}

/**
 * A decision that takes access away needs the authority to remove. One that gives access, or lets people keep it,
 * needs the authority to give it, and somebody who would profit from it cannot make it.
 */
export async function assertCanDecideHold(
  change: Change,
  hold: Hold,
  entries: readonly Pick<HoldEntry, 'userId' | 'reasonKeys'>[],
  decision: HoldDecision,
): Promise<void> {
  const { actor, prisma } = change
  if (actor.isSuperuser) return
  const { groupId, stateId, serviceId, backendId, lossId, isBulk } = parseTarget(hold.target)
  const givesAccess = isGainKind(hold.kind) === (decision === 'approved')

  if (backendId) beyondAuthority('Only a superuser may decide about the changes that a backend has brought.')
  if (lossId) beyondAuthority('Only a superuser may decide about the losses that a plugin has reported.')
  if (isBulk) {
    await assertCanDecideBulkHold(change, hold, entries, decision)
  } else if (hold.kind === 'grant') {
    assertHasPermissions(
      actor,
      entries.flatMap(({ reasonKeys }) => reasonKeys),
    )
    if (await prisma.group.count({ where: { id: groupId ?? -1, isRestricted: true } })) {
      beyondAuthority('Only a superuser may change a restricted group.')
    }
  } else if (groupId) {
    const isLeader = actor.ledGroupIds.has(groupId)
    const isSmart = (await prisma.smartGroup.count({ where: { groupId } })) > 0
    if (!isLeader && !canInGroup(actor, groupId, isSmart ? 'smart_groups.manage' : 'groups.manage')) {
      beyondAuthority("Only the group's leaders and those who manage such groups decide about its holds.")
    }
    if (!isLeader || givesAccess) await assertAuthorityOver(change, { groupIds: [groupId] })
  } else if (hold.target === ORGANIZATION_GROUPS_TARGET) {
    const keys = new Set(entries.flatMap(({ reasonKeys }) => reasonKeys))
    await assertAuthorityOver(change, {
      groupIds: [...keys].flatMap((key) => parseTarget(key).groupId ?? []),
    })
  } else if (stateId) {
    await assertAuthorityOver(change, { stateIds: [stateId] })
  } else if (serviceId) {
    await assertAuthorityOver(change, { serviceIds: [serviceId] })
    if (givesAccess && hold.kind === 'removal') assertHasPermissions(actor, [servicePermission(serviceId)])
  }

  // Without this check, a leader whose corporation has left could keep the whole corporation in for ever.
  const isOwn = entries.some(({ userId }) => userId === actor.userId)
  if (givesAccess && isOwn && hold.kind !== 'disappearance') {
    beyondAuthority('You are among the people in this hold, so somebody else must make this decision.')
  }
}

/** Whoever may make a bulk mutation may decide about its hold. Rejecting it leaves everything as it was before. */
async function assertCanDecideBulkHold(
  change: Change,
  { groupId, kind }: Hold,
  entries: readonly Pick<HoldEntry, 'userId'>[],
  decision: HoldDecision,
): Promise<void> {
  if (groupId === null) {
    const userIds = decision === 'approved' ? entries.map(({ userId }) => userId) : []
    const assertAuthority = await loadUserAuthorityCheck(change, userIds)
    for (const userId of userIds) await assertAuthority(userId, 'userIds')
    return
  }
  const group = await change.prisma.group.findUniqueOrThrow({ where: { id: groupId } })
  if (!isLeaderOrManager(change.actor, group)) beyondAuthority('You do not manage the members of this group.')
  await (kind === 'addition' && decision === 'approved'
    ? assertAuthorityOver(change, { groupIds: [groupId] })
    : assertCanDecide(change, group))
}
