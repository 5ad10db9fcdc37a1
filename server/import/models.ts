// The fields that Muster reads from each Django model. A field that older versions of Alliance Auth lack has
// a default value.
import { z } from 'zod'
import {
  digitsField,
  booleanField,
  keyField,
  keyListField,
  optionalDigitsField,
  optionalTextField,
  textField,
  timeField,
} from './fields.ts'

/** Models with few rows, which are kept in memory. */
export const SMALL_MODELS = {
  'contenttypes.contenttype': z.object({ app_label: textField, model: textField }),
  'auth.permission': z.object({ content_type: keyField, codename: textField }),
  'auth.group': z.object({ name: textField, permissions: keyListField }),
  'authentication.state': z.object({
    name: textField,
    priority: z.int32(),
    public: z.boolean(),
    permissions: keyListField,
    member_characters: keyListField,
    member_corporations: keyListField,
    member_alliances: keyListField,
    member_factions: keyListField,
  }),
  'eveonline.evecorporationinfo': z.object({
    corporation_id: digitsField,
    corporation_name: textField,
    corporation_ticker: optionalTextField,
  }),
  'eveonline.eveallianceinfo': z.object({
    alliance_id: digitsField,
    alliance_name: textField,
    alliance_ticker: optionalTextField,
  }),
  'eveonline.evefactioninfo': z.object({ faction_id: digitsField, faction_name: textField }),
  'groupmanagement.authgroup': z.object({
    internal: z.boolean(),
    hidden: z.boolean(),
    open: z.boolean(),
    public: z.boolean(),
    restricted: booleanField(false),
    description: optionalTextField,
    group_leaders: keyListField,
    group_leader_groups: keyListField,
    states: keyListField,
  }),
  'groupmanagement.reservedgroupname': z.object({
    name: textField,
    reason: optionalTextField,
    created_by: optionalTextField,
    created_at: timeField,
  }),
  'securegroups.smartfilter': z.object({
    content_type: keyField,
    object_id: keyField,
    grace_period: z.int32(),
  }),
  'securegroups.smartgroup': z.object({
    group: keyField,
    description: optionalTextField,
    auto_group: z.boolean(),
    enabled: z.boolean(),
    include_in_updates: z.boolean(),
    can_grace: z.boolean(),
    notify_on_add: booleanField(false),
    notify_on_grace: booleanField(true),
    notify_on_remove: booleanField(true),
    filters: z.array(keyField),
  }),
  'securegroups.groupupdatewebhook': z.object({
    group: keyField,
    enabled: z.boolean(),
    webhook: textField,
    extra_message: optionalTextField,
  }),
}

export type SmallModel = keyof typeof SMALL_MODELS
export type ModelFields<Model extends SmallModel> = z.output<(typeof SMALL_MODELS)[Model]>

export const USER_MODEL = z.object({
  username: textField.refine((name) => name.trim() !== '', 'Must not be blank'),
  password: optionalTextField,
  email: optionalTextField,
  first_name: optionalTextField,
  last_name: optionalTextField,
  is_active: z.boolean(),
  is_staff: z.boolean(),
  is_superuser: z.boolean(),
  date_joined: timeField,
  last_login: timeField.nullish(),
  groups: z.array(keyField),
  user_permissions: keyListField,
})

const ownership = z.object({ character: keyField, user: keyField, owner_hash: optionalTextField })

/** Models that grow with the community. Their rows are written to a staging table unchanged. */
export const LARGE_MODELS = {
  'authentication.userprofile': z.object({
    user: keyField,
    main_character: keyField.nullable(),
    state: keyField,
    language: optionalTextField,
  }),
  'eveonline.evecharacter': z.object({
    character_id: digitsField,
    character_name: textField,
    corporation_id: digitsField,
    corporation_name: optionalTextField,
    corporation_ticker: optionalTextField,
    alliance_id: optionalDigitsField,
    alliance_name: optionalTextField,
    alliance_ticker: optionalTextField,
    faction_id: optionalDigitsField,
    faction_name: optionalTextField,
  }),
  'authentication.characterownership': ownership,
  'authentication.ownershiprecord': ownership.extend({ created: timeField }),
  'groupmanagement.grouprequest': z.object({ user: keyField, group: keyField, leave_request: z.boolean() }),
  'groupmanagement.requestlog': z.object({
    group: keyField,
    request_type: z.boolean().nullable(),
    request_info: textField,
    action: z.boolean(),
    request_actor: keyField,
    date: timeField,
  }),
  'securegroups.graceperiodrecord': z.object({
    group: keyField,
    user: keyField,
    grace_filter: keyField,
    expires: timeField,
  }),
}
