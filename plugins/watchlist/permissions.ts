import type { Caller, PermissionDefinition } from '@muster-auth/sdk'

export const permissions: PermissionDefinition[] = [
  { id: 'view', description: 'See the watchlist, and the accounts that each entry hits.' },
  { id: 'view_restricted', description: 'Read the restricted reasons on the watchlist.' },
  {
    id: 'manage',
    description:
      'Add, change and delete entries of the watchlist. This can remove people from groups at once.',
    isAdmin: true,
  },
]

export const viewers = { permission: 'watchlist.view' }
export const managers = { permission: 'watchlist.manage' }

export const canReadRestricted = (caller: Caller): boolean => caller.can('watchlist.view_restricted')

/** Whoever may not read an entry's reason may not change the entry either, or they could lift the restriction. */
export const canChange = (caller: Caller, { isRestricted }: { isRestricted: boolean }): boolean =>
  caller.can(managers.permission) && (!isRestricted || canReadRestricted(caller))
