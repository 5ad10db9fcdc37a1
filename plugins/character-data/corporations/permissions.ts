import type { PermissionDefinition } from '@muster-auth/sdk'

export const corporationPermissions: PermissionDefinition[] = [
  {
    id: 'view_corporation',
    description: 'See the mains, alts and unregistered members of the corporation of one’s main.',
  },
  {
    id: 'view_alliance_corporations',
    description: 'Together with view_corporation, see every corporation in the alliance of one’s main.',
  },
  {
    id: 'view_all_corporations',
    description: 'Together with view_corporation, see every corporation.',
    isAdmin: true,
  },
]

export const VIEW_OWN = 'character-data.view_corporation'
export const VIEW_ALLIANCE = 'character-data.view_alliance_corporations'
export const VIEW_ALL = 'character-data.view_all_corporations'

/** A guard names one permission, so the narrowest opens the pages, and the others widen what is on them. */
export const corporationViewers = { permission: VIEW_OWN }

export const listManagers = { permission: 'characters.manage' }
