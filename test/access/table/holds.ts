import { AUDITORS, read, write } from './who.ts'

const FLEET_AUDITORS = `lea fleetBot ${AUDITORS}`
const OPEN = 'holds(status: OPEN) { nodes'
// The open holds are about Fleet, a state, the service Chat, the backend Staff and a loss. Vault's was rejected.
const REVIEWERS = `${FLEET_AUDITORS} states.manage services.manage users.manage`

export default [
  read(
    REVIEWERS,
    'holds(status: OPEN) { nodes { id status kind isBulk isAboutOrganizationGroups name openedAt memberCount waitingCount removed } }',
  ),
  read(
    REVIEWERS,
    'removals { nodes { user reason translatableReason } } entries { nodes { user reason translatableReason status isDue } }',
    OPEN,
  ),
  read(FLEET_AUDITORS, 'group smartGroup', OPEN),
  read('states.manage', 'state', OPEN),
  read('services.manage', 'serviceId', OPEN),
  read('users.manage', 'backendId lossId', OPEN),
  read(FLEET_AUDITORS, 'hold(id: $fleetHold)'),
  read(AUDITORS, 'closedAt decidedBy entries { nodes { decidedBy } }', 'holds(status: REJECTED) { nodes'),

  write('lea fleetBot smart_groups.manage', 'approveHold', 'id: $fleetHold'),
  // To reject, a leader must hold what the group grants, and Lea does not.
  write('fleetBot smart_groups.manage', 'rejectHold', 'id: $fleetHold'),
  write('states.manage', 'approveHold', 'id: $stateHold'),
  write('services.manage', 'approveHold', 'id: $serviceHold'),
  write('', 'approveHold', 'id: $backendHold'),
]
