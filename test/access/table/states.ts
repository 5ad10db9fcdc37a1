import { ADA, ADMINS, PRIVATE, read, STANDING, VIEWERS, write } from './who.ts'

const STATE = `${ADA} { state`

export default [
  read(ADMINS, 'states state(id: $state)'),
  read(STANDING, 'id name priority isGuest', STATE),
  read(ADMINS, 'isPublic permissions users', STATE),
  read(ADMINS, 'characterIds corporationIds allianceIds factionIds', STATE),
  read(
    PRIVATE,
    'stateChanges { nodes { id createdAt oldStateName newStateName reason translatableReason } }',
    ADA,
  ),
  read(PRIVATE, 'stateChanges(userId: $ada) { nodes { user } }'),
  read(ADMINS, 'memberCounts', STATE),
  read(VIEWERS, 'actorName', `${ADA} { stateChanges { nodes`),

  write('states.manage', 'createState', 'name: "New", priority: 5'),
  write('states.manage', 'updateState', 'id: $state, name: "Renamed"'),
  write('states.manage', 'deleteState', 'id: $spareState'),
]
