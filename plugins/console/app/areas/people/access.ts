import { AUDIT_EVERYONE, SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'

export interface Group {
  readonly id: string
  readonly isInternal: boolean
}

/** Whether the viewer may see the members of at least some groups. */
export const canSeeMembers = ({ can, isLeader }: Viewer): boolean =>
  isLeader || can(...SEE_COMMUNITY, 'groups.manage_members')

/** Whether the viewer may add members to a group. Leading the group is not enough. */
export const canAddMembers = ({ can }: Viewer, group: { isInternal: boolean }): boolean =>
  can('groups.manage') || (!group.isInternal && can('groups.manage_members'))

const isLeaderOf = ({ ledGroups }: Viewer, group: Group) => ledGroups.some(({ id }) => id === group.id)

/** Whether the viewer may decide a group's requests and remove its members. */
export const canOverseeGroup = (viewer: Viewer, group: Group): boolean =>
  canAddMembers(viewer, group) || isLeaderOf(viewer, group)

/** Whether the viewer may see the filter results of a group's members. */
export const canAuditGroup = (viewer: Viewer, group: Group): boolean =>
  isLeaderOf(viewer, group) ||
  viewer.can(...AUDIT_EVERYONE) ||
  (viewer.can('smart_groups.audit') && canOverseeGroup(viewer, group))
