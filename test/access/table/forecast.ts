import { BINDING } from './groups.ts'
import { ADMINS, read } from './who.ts'

const RULES = 'smart_groups.manage'
const LIMIT = 'forecast { updateGroup(input: { id: $lounge, stateIds: [$spareState] })'
const COUNTS = 'kind targetId name gaining losing enteringGrace wouldBeHeld waitMinutes'

/** A forecast is open to those who may make the edit. */
const open = (who: string, name: string, input: string) =>
  read(who, `${name}(input: { ${input} })`, 'forecast')

export default [
  read(`${ADMINS} services.manage fleetBot otherBot`, 'forecast'),
  read(
    'groups.manage',
    `userCount counts { ${COUNTS} } changes { nodes { user kind targetId name effect reason translatableReason } }`,
    LIMIT,
  ),
  read('groups.manage', 'errors { code }', 'forecast { deleteGroup(input: { id: "0" })'),

  open(`${ADMINS} services.manage fleetBot otherBot`, 'approveHold', 'id: $fleetHold'),
  open('states.manage', 'createState', 'name: "New", priority: 5'),
  open('states.manage', 'updateState', 'id: "0"'),
  open('states.manage', 'deleteState', 'id: "0"'),
  open('groups.manage', 'updateGroup', 'id: "0"'),
  open('groups.manage', 'deleteGroup', 'id: "0"'),
  open('groups.manage', 'createOrganizationGroupRule', 'kind: ALLIANCE, stateIds: []'),
  open('groups.manage', 'updateOrganizationGroupRule', 'id: "0"'),
  open('groups.manage', 'deleteOrganizationGroupRule', 'id: "0"'),
  open('groups.manage', 'unbindOrganizationGroup', 'groupId: "0"'),
  open('groups.manage', 'bindOrganizationGroup', BINDING),
  read(
    'groups.manage',
    'adoptions { groupId groupName organizationId organizationName }',
    `forecast { bindOrganizationGroup(input: { ${BINDING} })`,
  ),
  open('permissions.grant', 'setUserPermissions', 'userId: "0", permissions: []'),
  open('permissions.grant', 'setGroupPermissions', 'groupId: "0", permissions: []'),
  open('permissions.grant', 'setStatePermissions', 'stateId: "0", permissions: []'),
  open(RULES, 'createSmartGroup', 'groupId: "0"'),
  open(RULES, 'updateSmartGroup', 'id: "0"'),
  open(RULES, 'deleteSmartGroup', 'id: "0"'),
  open(RULES, 'runSmartGroup', 'id: "0"'),
  open(RULES, 'updateFilter', 'id: "0"'),
  open(RULES, 'saveRules', 'filters: []'),
  open('users.manage', 'updateUser', 'userId: "0"'),
  open('users.manage', 'setUserActive', 'userId: "0", isActive: false'),
  open(`${RULES} fleetBot`, 'runSmartGroup', 'id: $fleet'),
  open('users.manage', 'deactivateUsers', 'userIds: []'),
  open('users.manage', 'deleteUser', 'userId: "0"'),
  open('users.manage', 'syncBackend', 'backend: "none"'),
  open('characters.manage', 'updateCharacter', 'id: "1"'),
  open('characters.manage', 'deleteCharacter', 'id: "1"'),
  open('characters.manage', 'setMainCharacter', 'userId: "0"'),
  open('services.manage', 'deleteServiceAccounts', 'serviceId: "none", all: true'),
]
