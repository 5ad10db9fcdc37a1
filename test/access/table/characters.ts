import { ADA, ADA_ALONE, ADMINS, LOGGED_IN, PRIVATE, read, STANDING, VIEWERS, write } from './who.ts'

const MAIN = `${ADA} { mainCharacter`
const KEEPERS = `${VIEWERS} characters.manage`

export default [
  read(STANDING, 'id name corporation { id kind name ticker } alliance faction', MAIN),
  read(`${PRIVATE} ${KEEPERS}`, 'owner', MAIN),
  read(`${PRIVATE} ${KEEPERS}`, 'characters formerCharacters { character endedAt endedBy }', ADA),
  read(`${PRIVATE} ${KEEPERS}`, 'removalRequest { character user createdAt }', `${ADA} { characters`),
  read(KEEPERS, 'endedAt endedBy', 'character(id: $formerAlt) { ownershipHistory'),
  read('characters.manage', 'altRemovalRequests'),
  read(LOGGED_IN, 'altRemovalNeedsApproval'),
  read(KEEPERS, 'ownerHash ownershipHistory { user ownerHash createdAt }', MAIN),
  read(KEEPERS, 'characters character(id: $alt)'),
  read(KEEPERS, 'users(search: "Ada Alt")'),
  read(KEEPERS, 'users(search: "Enemy Corp")'),
  read(KEEPERS, 'ownershipRecords(userId: $ada) { nodes { character } }'),
  read(ADMINS, 'organizations'),

  write(
    'characters.manage',
    'createCharacter',
    'id: "90000099", name: "New", corporation: { id: "98000001" }',
  ),
  write('characters.manage', 'updateCharacter', 'id: $alt, name: "Renamed"'),
  write('characters.manage', 'deleteCharacter', 'id: $alt'),
  write('characters.manage', 'setMainCharacter', 'userId: $ada, characterId: $alt'),
  write(ADA_ALONE, 'changeMainCharacter', 'characterId: $alt'),
  write(ADA_ALONE, 'removeCharacter', 'characterId: $alt'),
  write(ADA_ALONE, 'withdrawAltRemoval', 'characterId: $alt'),
  write('characters.manage', 'approveAltRemoval', 'characterId: $alt'),
  write('characters.manage', 'rejectAltRemoval', 'characterId: $alt'),
]
