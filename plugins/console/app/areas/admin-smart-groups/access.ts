// Pages must know what the viewer may query about a group, because one forbidden field makes the whole query fail.
import { AUDIT_EVERYONE, SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'
import { canAuditGroup, canOverseeGroup, type Group } from '../people/access.ts'

export function getSmartGroupAccess(group: Group, viewer: Viewer) {
  const { can } = viewer
  const canAudit = canAuditGroup(viewer, group)
  return {
    canAudit,
    canSeeMembers: canOverseeGroup(viewer, group) || can(...SEE_COMMUNITY),
    canSeeFilters: canAudit || !group.isInternal,
    canAuditEveryone: can(...AUDIT_EVERYONE),
    canManage: can('smart_groups.manage'),
  }
}

export interface TabProps {
  readonly id: string
  readonly name: string
  readonly access: ReturnType<typeof getSmartGroupAccess>
}
