/** The permissions that Muster itself checks. */
export const CORE_PERMISSIONS = {
  'users.view': "See every user's private data.",
  'users.manage': 'Create, edit, deactivate and delete users, and see their private data.',
  'characters.manage': 'See, create, edit and delete characters, and choose their owners.',
  'states.manage': 'Create, edit and delete states.',
  'permissions.grant':
    'Give users, groups and states permissions that one holds oneself, and take them away.',
  'groups.manage': 'Create, edit and delete groups, and manage the members of all.',
  'groups.manage_members': 'Manage the members and requests of every group that is not internal.',
  'groups.request': 'Ask to join ordinary groups that are not public.',
  'smart_groups.manage': 'Create, edit, delete, run and audit smart groups and filters.',
  'smart_groups.request': 'Ask to join smart groups that are not public.',
  'smart_groups.audit': 'Audit the smart groups whose members one manages. Leaders do not need it.',
  'smart_groups.audit_all': 'Audit any user against any filter or smart group.',
  'services.manage': "See, sync, check and delete everyone's service accounts, and set name templates.",
  'webhook_endpoints.manage': 'Create, edit and delete webhook endpoints, for the events that one may read.',
  'audit_log.view':
    'Read the audit log: all admin actions with their input, and all logins with their addresses.',
} as const

/** Every active user has these permissions. A limited token has them only if its scopes list them. */
export const BASIC_SCOPES = {
  'account.read': "See one's own private data.",
  'groups.lead': 'Act as the leader of the groups that one leads.',
} as const

export type Permission = keyof typeof CORE_PERMISSIONS | keyof typeof BASIC_SCOPES

/** A user with any of these permissions can see everyone's private data. */
export const SEE_PRIVATE_DATA = ['users.view', 'users.manage'] as const satisfies Permission[]

/** A user with any of these permissions can see everyone's alts. */
export const SEE_OWNERS = ['characters.manage', ...SEE_PRIVATE_DATA] as const satisfies Permission[]

/** A user with any of these permissions can audit everyone against every filter. */
export const AUDIT_EVERYONE = [
  'smart_groups.manage',
  'smart_groups.audit_all',
] as const satisfies Permission[]

/** A user with any of these permissions can see how states and groups are set up, and who is in them. */
export const SEE_COMMUNITY = [
  ...SEE_PRIVATE_DATA,
  ...AUDIT_EVERYONE,
  'characters.manage',
  'states.manage',
  'permissions.grant',
  'groups.manage',
] as const satisfies Permission[]

/** The core permissions that give no power over other people and no view of their data. */
export const MEMBER_PERMISSIONS: readonly Permission[] = [
  'groups.request',
  'smart_groups.request',
  'smart_groups.audit',
]
