// What Muster reads of each model. A field that older versions lack has a default.
import { z } from 'zod'
import { digits, flag, key, keys, optionalDigits, optionalText, text, time } from './fields.ts'

/** Models with few rows, which are kept in memory. */
export const SMALL_MODELS = {
  'contenttypes.contenttype': z.object({ app_label: text, model: text }),
  'auth.permission': z.object({ content_type: key, codename: text }),
  'auth.group': z.object({ name: text, permissions: keys }),
  'authentication.state': z.object({
    name: text,
    priority: z.int32(),
    public: z.boolean(),
    permissions: keys,
    member_characters: keys,
    member_corporations: keys,
    member_alliances: keys,
    member_factions: keys,
  }),
  'eveonline.evecorporationinfo': z.object({
    corporation_id: digits,
    corporation_name: text,
    corporation_ticker: optionalText,
  }),
  'eveonline.eveallianceinfo': z.object({
    alliance_id: digits,
    alliance_name: text,
    alliance_ticker: optionalText,
  }),
  'eveonline.evefactioninfo': z.object({ faction_id: digits, faction_name: text }),
  'groupmanagement.authgroup': z.object({
    internal: z.boolean(),
    hidden: z.boolean(),
    open: z.boolean(),
    public: z.boolean(),
    restricted: flag(false),
    description: optionalText,
    group_leaders: keys,
    group_leader_groups: keys,
    states: keys,
  }),
  'groupmanagement.reservedgroupname': z.object({
    name: text,
    reason: optionalText,
    created_by: optionalText,
    created_at: time,
  }),
  'securegroups.smartfilter': z.object({ content_type: key, object_id: key, grace_period: z.int32() }),
  'securegroups.smartgroup': z.object({
    group: key,
    description: optionalText,
    auto_group: z.boolean(),
    enabled: z.boolean(),
    include_in_updates: z.boolean(),
    can_grace: z.boolean(),
    notify_on_add: flag(false),
    notify_on_grace: flag(true),
    notify_on_remove: flag(true),
    filters: z.array(key),
  }),
  'securegroups.groupupdatewebhook': z.object({
    group: key,
    enabled: z.boolean(),
    webhook: text,
    extra_message: optionalText,
  }),
}

export type SmallModel = keyof typeof SMALL_MODELS
export type Fields<Model extends SmallModel> = z.output<(typeof SMALL_MODELS)[Model]>

export const user = z.object({
  username: text.refine((name) => name.trim() !== '', 'Must not be blank'),
  password: optionalText,
  email: optionalText,
  first_name: optionalText,
  last_name: optionalText,
  is_active: z.boolean(),
  is_staff: z.boolean(),
  is_superuser: z.boolean(),
  date_joined: time,
  last_login: time.nullish(),
  groups: z.array(key),
  user_permissions: keys,
})

const ownership = z.object({ character: key, user: key, owner_hash: optionalText })

/** Models that grow with the community, and go into a staging table as they are. */
export const LARGE_MODELS = {
  'authentication.userprofile': z.object({
    user: key,
    main_character: key.nullable(),
    state: key,
    language: optionalText,
  }),
  'eveonline.evecharacter': z.object({
    character_id: digits,
    character_name: text,
    corporation_id: digits,
    corporation_name: optionalText,
    corporation_ticker: optionalText,
    alliance_id: optionalDigits,
    alliance_name: optionalText,
    alliance_ticker: optionalText,
    faction_id: optionalDigits,
    faction_name: optionalText,
  }),
  'authentication.characterownership': ownership,
  'authentication.ownershiprecord': ownership.extend({ created: time }),
  'groupmanagement.grouprequest': z.object({ user: key, group: key, leave_request: z.boolean() }),
  'groupmanagement.requestlog': z.object({
    group: key,
    request_type: z.boolean().nullable(),
    request_info: text,
    action: z.boolean(),
    request_actor: key,
    date: time,
  }),
  'securegroups.graceperiodrecord': z.object({ group: key, user: key, grace_filter: key, expires: time }),
}
