// The fields that Muster reads from Member Audit, and from the app with its filters.
import { z, type ImporterContext } from '@muster-auth/sdk'
import { CHARACTER_MODELS } from '../audits.ts'
import { days, filterFields, flag, key, keys, locationId, time, typeId } from '../fields.ts'

/** Several models have the character as their key, and so no field for it. */
const ofCharacter = z.object({ character: key.optional() })
const withAlts = filterFields.extend({ include_alts: flag })

export const models = {
  ...CHARACTER_MODELS,
  'memberaudit.character': z.object({ eve_character: key }),
  'memberaudit.characterupdatestatus': z.object({
    character: key,
    section: z.string(),
    is_success: z.boolean().nullish(),
    // Older versions have only the first.
    finished_at: time.nullish(),
    run_finished_at: time.nullish(),
    update_finished_at: time.nullish(),
  }),
  // Skills and assets have millions of rows, so their schemas are compiled.
  'memberaudit.characterskill': z.compile(
    ofCharacter.extend({ eve_type: typeId, active_skill_level: z.int() }),
  ),
  'memberaudit.characterskillpoints': ofCharacter.extend({ total: z.int(), unallocated: z.int().nullish() }),
  'memberaudit.characterasset': z.compile(
    ofCharacter.extend({
      eve_type: typeId,
      location: locationId.nullish(),
      parent: key.nullish(),
      location_flag: z.string(),
    }),
  ),
  'memberaudit.charactercloneinfo': ofCharacter.extend({ home_location: locationId.nullish() }),
  'memberaudit.characterjumpclone': ofCharacter.extend({ location: locationId }),
  'memberaudit.characterrole': ofCharacter.extend({ location: z.string(), role: z.string() }),
  'memberaudit.charactertitle': ofCharacter.extend({ title_id: z.int(), name: z.string() }),
  'memberaudit.characteronlinestatus': ofCharacter.extend({
    last_login: time.nullish(),
    last_logout: time.nullish(),
  }),
  'memberaudit.charactership': ofCharacter.extend({ eve_type: typeId }),
  'memberaudit.characterlocation': ofCharacter.extend({
    eve_solar_system: locationId,
    location: locationId.nullish(),
  }),
  'memberaudit.charactercorporationhistory': ofCharacter.extend({
    corporation: z.int(),
    start_date: time,
    is_deleted: z.boolean().nullish(),
  }),
  'memberaudit.characterdetails': ofCharacter.extend({ birthday: time }),
  'memberaudit.skillset': z.object({ name: z.string() }),
  'memberaudit.skillsetskill': z.object({
    skill_set: key,
    eve_type: typeId,
    required_level: z.int().nullish(),
  }),
  'memberaudit.compliancegroupdesignation': z.object({ group: z.union([key, z.array(z.string())]) }),

  'memberaudit_securegroups.compliancefilter': filterFields.extend({ reversed_logic: flag }),
  'memberaudit_securegroups.skillsetfilter': filterFields.extend({
    skill_sets: keys,
    character_type: z.enum(['AN', 'MO', 'AO']).default('AN'),
  }),
  'memberaudit_securegroups.skillpointfilter': filterFields.extend({ skill_point_threshold: z.int() }),
  'memberaudit_securegroups.assetfilter': filterFields.extend({ assets: keys }),
  'memberaudit_securegroups.activityfilter': filterFields.extend({ inactivity_threshold: days }),
  'memberaudit_securegroups.agefilter': filterFields.extend({ age_threshold: days }),
  'memberaudit_securegroups.timeincorporationfilter': filterFields.extend({
    minimum_days: days,
    reversed_logic: flag,
  }),
  'memberaudit_securegroups.corporationrolefilter': withAlts.extend({ corporations: keys, role: z.string() }),
  'memberaudit_securegroups.corporationtitlefilter': withAlts.extend({
    corporations: keys,
    title: z.string(),
  }),
  'memberaudit_securegroups.homestationfilter': withAlts.extend({ home_station: key }),
}

export type Models = typeof models
export type Context = ImporterContext<Models>
