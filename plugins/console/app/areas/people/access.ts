import { AUDIT_EVERYONE, SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'

export interface Group {
  readonly id: string
  readonly isInternal: boolean
}

/** Whether the viewer may see the members of at least some groups. */
export const seesPeople = ({ can, isLeader }: Viewer): boolean =>
  isLeader || can(...SEE_COMMUNITY, 'groups.manage_members')

/** Whether the viewer may add members to a group. Leading the group is not enough. */
export const addsMembers = ({ can }: Viewer, group: { isInternal: boolean }): boolean =>
  can('groups.manage') || (!group.isInternal && can('groups.manage_members'))

const leads = ({ ledGroups }: Viewer, group: Group) => ledGroups.some(({ id }) => id === group.id)

/** Whether the viewer may decide a group's requests and remove its members. */
export const oversees = (viewer: Viewer, group: Group): boolean =>
  addsMembers(viewer, group) || leads(viewer, group)

/** Whether the viewer may see the filter results of a group's members. */
export const auditsGroup = (viewer: Viewer, group: Group): boolean =>
  leads(viewer, group) ||
  viewer.can(...AUDIT_EVERYONE) ||
  (viewer.can('smart_groups.audit') && oversees(viewer, group))
