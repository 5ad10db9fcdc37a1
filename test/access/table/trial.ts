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
  write('', 'goLive'),
].map(inTrial)
