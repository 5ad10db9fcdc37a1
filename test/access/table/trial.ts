import { EVERYONE, inTrial, read, write } from './who.ts'

export default [
  read(EVERYONE, 'trial { startedAt }'),
  read(
    '',
    `forecast {
      movedUserCount graceUserCount holds { holdId name } unavailableFilters { filterId name reason } outputs { kind names }
      services { serviceId title accountCount closeCount forgetCount groupsCount nicknameCount passwordlessCount problem }
      changes { nodes { kind serviceId userId username message isHeld } }
    }`,
    'trial',
  ),
  read(
    '',
    `comparison {
      exportedUserCount userCount uncomparedServices
      users { nodes { userId username isDeleted
        differences { kind status serviceTitle exported muster graceEndsAt reason translatableReason } } }
    }`,
    'trial',
  ),
  read(
    '',
    `importReports {
      isCompletion importedAt exportedAt marksBlockedGroups counts { label count }
      notes { code severity summary affected { totalCount items } }
      firstRuns { groupName add remove grace unavailableFilters hasUnknowns }
    }`,
  ),
  write('', 'goLive'),
].map(inTrial)
