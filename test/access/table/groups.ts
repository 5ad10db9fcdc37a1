import {
  ACCOUNT_HOLDERS,
  ADA,
  ADA_ALONE,
  ADMINS,
  AUDITORS,
  KNOW_FLEET,
  LOGGED_IN,
  OVERSEERS,
  OWN,
  PRIVATE,
  read,
  STANDING,
  stream,
  VIEWERS,
  write,
} from './who.ts'

const FLEET = 'group(id: $fleet)'
const SCOUTS = 'group(id: $scouts)'
const MOVE = 'user group joined cause reason translatableReason createdAt actor actorName'
const HISTORY = 'membershipChanges(userId: $ada, groupId: $fleet)'
export const BINDING = 'ruleId: $organizationRule, organizationId: "98000001", groupId: $picnic'
const ADDERS = 'fleetBot groups.manage groups.manage_members'

export default [
  read(LOGGED_IN, 'groups'),
  read(KNOW_FLEET, `${FLEET} { id name description isInternal isHidden isOpen isPublic isRestricted }`),
  read(`${ADMINS} ${OVERSEERS}`, 'members leaders permissions', FLEET),
  read(`${ADMINS} ${OVERSEERS}`, 'memberCounts(days: 1) { startsAt count }', FLEET),
  read(`${ADMINS} ${OVERSEERS}`, 'memberCounts(days: 2) { unknownReason }', FLEET),
  read(`${ADMINS} ${OVERSEERS}`, 'groupRequestDecisions(userId: $ada) { nodes { user group } }'),
  // The group that leads Fleet is internal, so Fleet's overseers get an empty list.
  read(ADMINS, 'leaderGroups', FLEET),
  read(KNOW_FLEET, 'states', FLEET),
  // Vault is internal, and Ada is in it.
  read(`ada ${ADMINS}`, 'group(id: $vault) groups(search: "Vault")'),
  read(ADMINS, 'members', 'group(id: $vault)'),
  read(PRIVATE, 'groups groupRequests', ADA),
  read(`lea ${VIEWERS}`, 'ledGroups', 'user(username: "lea")'),
  read(ADMINS, 'reservedGroupNames { name reason createdBy createdAt }'),

  read(
    OWN,
    'myStanding { isMember canJoin canLeave requirements { filterId filterName outcome message translatableMessage } }',
    FLEET,
  ),
  read(OWN, 'obstacles { code message }', 'group(name: "Elite") { myStanding'),
  read(ADA_ALONE, 'request', `${SCOUTS} { myStanding`),
  read(OVERSEERS, 'groupRequests(groupId: $scouts) { nodes { id kind user group createdAt } }'),
  read(
    `${ADMINS} ${OVERSEERS}`,
    'decisions { nodes { id kind username isApproved reason decidedBy decidedAt } }',
    SCOUTS,
  ),
  read(OVERSEERS, 'groups(overseenOnly: true, search: "Scouts")'),
  read(OVERSEERS, 'standing', 'groupRequests(groupId: $scouts) { nodes'),
  read(`${ADMINS} ${OVERSEERS}`, 'standingIn(groupId: $scouts) { isMember request }', ADA),
  read(ADMINS, 'standingIn(groupId: $vault)', ADA),
  read(AUDITORS, 'requirements gracePeriods', 'users { nodes { standingIn(groupId: $fleet)'),
  read(ADMINS, 'obstacles', 'users { nodes { standingIn(groupId: $fleet)'),
  read(STANDING, `${HISTORY} { nodes { id ${MOVE} } }`),
  read(`ada lea fleetBot ${AUDITORS}`, 'filterResults', `${HISTORY} { nodes`),
  stream(STANDING, 'membershipChanged(after: $beforeJoining)', `cursor ${MOVE}`),

  read(
    ADMINS,
    'organizationGroupRules { id kind prefix nameSource spaceReplacement states groupCount } organizationGroups',
  ),
  read(ADMINS, 'organizationRules', 'group(id: $corporationGroup)'),
  read(LOGGED_IN.replace(' fleetBot otherBot', ''), 'organization', 'group(id: $corporationGroup)'),
  write('groups.manage', 'createOrganizationGroupRule', 'kind: ALLIANCE, stateIds: [$spareState]'),
  write('groups.manage', 'updateOrganizationGroupRule', 'id: $organizationRule, prefix: "New "'),
  write('groups.manage', 'deleteOrganizationGroupRule', 'id: $organizationRule'),
  write('groups.manage', 'bindOrganizationGroup', BINDING),
  write('groups.manage', 'unbindOrganizationGroup', 'groupId: $corporationGroup'),

  write('groups.manage', 'createGroup', 'name: "New"'),
  write('fleetBot groups.manage', 'updateGroup', 'id: $scouts, name: "Renamed"'),
  write('fleetBot groups.manage', 'deleteGroup', 'id: $scouts'),
  write('groups.manage', 'reserveGroupName', 'name: "New", reason: "Planned"'),
  write('groups.manage', 'releaseGroupName', 'name: "Reserved"'),
  write(ADDERS, 'addGroupMember', 'groupId: $scouts, userId: $hal'),
  write(OVERSEERS, 'removeGroupMember', 'groupId: $fleet, userId: $ada'),
  write('groups.manage', 'removeGroupMember', 'groupId: $vault, userId: $ada'),
  write(OVERSEERS, 'approveGroupRequest', 'id: $request'),
  write(OVERSEERS, 'rejectGroupRequest', 'id: $request'),
  write(
    ADDERS,
    'addGroupMembers',
    'groupId: $scouts, userIds: [$hal, $hal]',
    'results { inputId status user errors }',
  ),
  write(
    OVERSEERS,
    'removeGroupMembers',
    'groupId: $fleet, userIds: [$ada, $hal, "0", "998", "999"]',
    'results { holdId }',
  ),
  write(OVERSEERS, 'approveGroupRequests', 'ids: [$request]', 'results { user }'),
  write(OVERSEERS, 'rejectGroupRequests', 'ids: [$request]', 'results { user }'),
  write(ACCOUNT_HOLDERS, 'joinGroup', 'groupId: $picnic'),
  write(ACCOUNT_HOLDERS, 'leaveGroup', 'groupId: $lounge'),
  write(ADA_ALONE, 'withdrawGroupRequest', 'id: $request'),
]
