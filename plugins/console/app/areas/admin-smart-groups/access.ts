// Pages must know what the viewer may query about a group, because one forbidden field makes the whole query fail.
import { AUDIT_EVERYONE, SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'
import { auditsGroup, oversees, type Group } from '../people/access.ts'

export function accessTo(group: Group, viewer: Viewer) {
  const { can } = viewer
  const audits = auditsGroup(viewer, group)
  return {
    audits,
    seesMembers: oversees(viewer, group) || can(...SEE_COMMUNITY),
    seesFilters: audits || !group.isInternal,
    auditsEveryone: can(...AUDIT_EVERYONE),
    manages: can('smart_groups.manage'),
  }
}

export interface TabProps {
  readonly id: string
  readonly name: string
  readonly access: ReturnType<typeof accessTo>
}
