import type { Viewer } from '../../shell/session.ts'

export const canDecideGroupRequests = ({ can, isLeader }: Viewer): boolean =>
  isLeader || can('groups.manage', 'groups.manage_members')

export const canDecideAltRemovals = ({ can }: Viewer): boolean => can('characters.manage')
