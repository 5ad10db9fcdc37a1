import { read, write } from './who.ts'

const HOME = 'corporationId: "98000001"'

// The superuser has no main, so a token needs view_all_corporations beside view_corporation, and no single scope is enough.
export default [
  read(
    '',
    `corporationRosters { nodes { corporationId name ticker allianceId allianceName } }
     corporationRoster(${HOME}) { memberCount registeredCount unregisteredCount mainCount listStatus listFetchedAt }
     corporationAccounts(${HOME}) { nodes { userId user main isMainInCorporation alts } }
     unregisteredCorporationMembers(${HOME}) { nodes { characterId name } }`,
  ),
  write('', 'requestCorporationMemberList', 'corporationId: "98000003"'),
  write('characters.manage', 'deleteCorporationMemberList', HOME),
  read(
    'users.view',
    'accountsWithMissingTokens { nodes { userId user characters { character hasToken missingScopes } } }',
  ),
]
