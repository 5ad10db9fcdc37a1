// The fields that Muster reads from corptools 2.15 and 3.4.
import { z, type ImporterContext } from '@muster-auth/sdk'
import { CHARACTER_MODELS } from '../audits.ts'
import { days, filterFields, flag, key, keys, locationId, time, typeId } from '../fields.ts'

const OLD_TIME_PREFIX = 'last_update_'
const times = z.record(z.string(), time.nullable().catch(null))

/** Version 2 has a column for the time of each module's last update, and version 3 has one object for all. */
const audit = z
  .looseObject({
    character: key,
    active: flag,
    last_known_login: time.nullish(),
    last_known_logoff: time.nullish(),
    update_timestamps: times.optional(),
  })
  .transform((fields) => {
    const columns = Object.entries(fields).flatMap(([name, value]) =>
      name.startsWith(OLD_TIME_PREFIX) ? [[name.slice(OLD_TIME_PREFIX.length), value]] : [],
    )
    const updates = Object.entries(fields.update_timestamps ?? times.parse(Object.fromEntries(columns)))
    return {
      character: fields.character,
      isActive: fields.active,
      isVersion3: fields.update_timestamps !== undefined,
      lastLoginAt: fields.last_known_login ?? null,
      lastLogoutAt: fields.last_known_logoff ?? null,
      updatedAt: Object.fromEntries(updates.flatMap(([name, at]) => (at ? [[name, Date.parse(at)]] : []))),
    }
  })

const configuration = z.looseObject({}).transform((fields) => ({
  disabledUpdates: Object.keys(fields).flatMap((name) =>
    fields[name] === true ? (/^disable_update_(.+)$/.exec(name)?.[1] ?? []) : [],
  ),
}))

/** The list is a JSON object in a text, which may be empty. Its levels are numbers or texts. */
const skillLevels = z
  .string()
  .nullish()
  .transform((text): unknown => JSON.parse(text || '{}'))
  .pipe(z.record(z.string(), z.coerce.number().int()))

const ofCharacter = z.object({ character: key })
const reversible = filterFields.extend({ reversed_logic: flag })
const targets = { types: keys, groups: keys, systems: keys, constellations: keys, regions: keys }
const cloneFilter = filterFields.extend({ evelocation: keys })

export const models = {
  ...CHARACTER_MODELS,
  'corptools.corptoolsconfiguration': configuration,
  'corptools.characteraudit': audit,
  // Skills and assets have millions of rows, so their schemas are compiled.
  'corptools.skill': z.compile(ofCharacter.extend({ skill_id: typeId, active_skill_level: z.int() })),
  'corptools.skilltotals': ofCharacter.extend({ total_sp: z.int(), unallocated_sp: z.int().nullish() }),
  'corptools.characterasset': z.compile(
    ofCharacter.extend({
      item_id: z.int(),
      type_id: typeId,
      location_id: locationId,
      location_name: locationId.nullish(),
      location_flag: z.string(),
    }),
  ),
  'corptools.clone': ofCharacter.extend({ location_id: locationId.nullish() }),
  'corptools.jumpclone': ofCharacter.extend({ location_id: locationId.nullish() }),
  'corptools.characterroles': ofCharacter.extend({
    director: flag,
    accountant: flag,
    station_manager: flag,
    personnel_manager: flag,
    titles: keys,
  }),
  'corptools.charactertitle': z.object({
    title_id: z.int(),
    title: z.string(),
    corporation_id: z.int(),
    corporation_name: z.string().default(''),
  }),
  'corptools.characterlocation': ofCharacter.extend({
    current_ship: typeId.nullish(),
    current_location: locationId.nullish(),
  }),
  'corptools.corporationhistory': ofCharacter.extend({ corporation_id: z.int(), start_date: time }),
  'corptools.skilllist': z.object({ name: z.string().nullish(), skill_list: skillLevels }),

  'corptools.fullyloadedfilter': reversible,
  'corptools.updatesectionfilter': reversible.extend({ sections: z.array(z.string()).default([]) }),
  'corptools.skillfilter': filterFields.extend({
    required_skill_lists: keys,
    single_req_skill_lists: keys,
    exclude_main_character: flag,
  }),
  'corptools.highestspfilter': filterFields.extend({ sp_cutoff: z.int(), swap_logic: flag }),
  'corptools.timeincorpfilter': reversible.extend({ days_in_corp: days, corp: key.nullish() }),
  'corptools.characteragefilter': reversible.extend({ min_age: days }),
  'corptools.rolefilter': filterFields.extend({
    has_director: flag,
    has_accountant: flag,
    has_station_manager: flag,
    has_personnel_manager: flag,
    main_only: flag,
    corps_filter: keys,
    alliances_filter: keys,
    // Before November 2023, there was at most one of each.
    corp_filter: key.nullish(),
    alliance_filter: key.nullish(),
  }),
  'corptools.titlefilter': filterFields.extend({ titles: key }),
  'corptools.assetsfilter': reversible.extend({
    ...targets,
    categories: keys,
    location_flags: z.array(z.string()).nullish(),
    exclude_main_character: flag,
  }),
  'corptools.currentshipfilter': filterFields.extend(targets),
  'corptools.lastloginfilter': filterFields.extend({
    days_since_login: days,
    no_data_pass: flag,
    main_corp_only: flag,
  }),
  'corptools.homestationfilter': cloneFilter,
  'corptools.jumpclonefilter': cloneFilter,
  'corptools.pveiskfilter': filterFields,
  'corptools.miningfilter': filterFields,
}

export type Models = typeof models
export type Context = ImporterContext<Models>

/** The roles that corptools keeps, with their names in EVE's API. */
export const ROLES = [
  ['director', 'Director'],
  ['accountant', 'Accountant'],
  ['station_manager', 'Station_Manager'],
  ['personnel_manager', 'Personnel_Manager'],
] as const
