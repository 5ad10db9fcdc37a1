// The fields that Muster reads from each Django model. A field that older versions of Alliance Auth lack has
// a default value.
import { z } from 'zod'
import { AUTOGROUP_MODELS } from './autogroup-models.ts'
import {
  digitsField,
  booleanField,
  keyField,
  keysField,
  optionalKeysField,
  hasShortNameKey,
  textField,
  optionalTextField,
  optionalDigitsField,
  optionalNameField,
  nameField,
  timeField,
} from './fields.ts'
import { IMPORT_LIMITS } from './limits.ts'

const stateMembers = optionalKeysField(IMPORT_LIMITS.stateMembers)

/** Models with few rows, which are kept in memory. */
export const SMALL_MODELS = {
  ...AUTOGROUP_MODELS,
  'contenttypes.contenttype': z.object({ app_label: nameField, model: nameField }),
  'auth.permission': z.object({ content_type: keyField, codename: nameField }),
  'auth.group': z.object({ name: nameField, permissions: optionalKeysField() }),
  'authentication.state': z.object({
    name: nameField,
    priority: z.int32(),
    public: z.boolean(),
    permissions: optionalKeysField(),
    member_characters: stateMembers,
    member_corporations: stateMembers,
    member_alliances: stateMembers,
    member_factions: stateMembers,
  }),
  'eveonline.evecorporationinfo': z.object({
    corporation_id: digitsField,
    corporation_name: nameField,
    corporation_ticker: optionalNameField,
  }),
  'eveonline.eveallianceinfo': z.object({
    alliance_id: digitsField,
    alliance_name: nameField,
    alliance_ticker: optionalNameField,
  }),
  'eveonline.evefactioninfo': z.object({ faction_id: digitsField, faction_name: nameField }),
  'groupmanagement.authgroup': z.object({
    internal: z.boolean(),
    hidden: z.boolean(),
    open: z.boolean(),
    public: z.boolean(),
    restricted: booleanField(false),
    description: optionalTextField,
    group_leaders: optionalKeysField(),
    group_leader_groups: optionalKeysField(),
    states: optionalKeysField(),
  }),
  'groupmanagement.reservedgroupname': z.object({
    name: nameField,
    reason: optionalTextField,
    created_by: optionalNameField,
    created_at: timeField,
  }),
  'services.nameformatconfig': z.object({
    service_name: nameField,
    format: nameField,
    default_to_username: booleanField(true),
    states: optionalKeysField(),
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
    filters: keysField(),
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
  username: nameField.refine((name) => name.trim() !== '', 'Must not be blank').check(hasShortNameKey),
  password: optionalNameField,
  email: optionalNameField.check(hasShortNameKey),
  first_name: optionalNameField,
  last_name: optionalNameField,
  is_active: z.boolean(),
  is_staff: z.boolean(),
  is_superuser: z.boolean(),
  date_joined: timeField,
  last_login: timeField.nullish(),
  groups: keysField(),
  user_permissions: optionalKeysField(),
})

const ownership = z.object({ character: keyField, user: keyField, owner_hash: optionalNameField })

/** Models that grow with the community. Their rows are written to a staging table unchanged. */
export const LARGE_MODELS = {
  'authentication.userprofile': z.object({
    user: keyField,
    main_character: keyField.nullable(),
    state: keyField,
    language: optionalNameField,
  }),
  'eveonline.evecharacter': z.object({
    character_id: digitsField,
    character_name: nameField,
    corporation_id: digitsField,
    corporation_name: optionalNameField,
    corporation_ticker: optionalNameField,
    alliance_id: optionalDigitsField,
    alliance_name: optionalNameField,
    alliance_ticker: optionalNameField,
    faction_id: optionalDigitsField,
    faction_name: optionalNameField,
  }),
  'authentication.characterownership': ownership,
  'authentication.ownershiprecord': ownership.extend({ created: timeField }),
  'groupmanagement.grouprequest': z.object({ user: keyField, group: keyField, leave_request: z.boolean() }),
  'groupmanagement.requestlog': z.object({
    group: keyField,
    request_type: z.boolean().nullable(),
    request_info: nameField,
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
