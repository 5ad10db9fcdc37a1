import { isPlainObject, mapValues } from 'es-toolkit'
import { getNamedType, isEnumType, isInputObjectType, type GraphQLInputType } from 'graphql'

export const REDACTED = '[redacted]'

/** These fields of `LOGGED_INPUT_FIELDS` are removed from the log when their user is deleted. */
export const PERSONAL_FIELDS = ['email', 'phone', 'firstName', 'lastName']

const GROUP_FIELDS = ['name', 'description']
const STATE_FIELDS = ['name', 'priority']
const FILTER_FIELDS = ['name', 'description', 'config', 'graceDays']
const NAMING_FIELDS = ['prefix', 'spaceReplacement']
const USER_FIELDS = ['username', 'firstName', 'lastName', 'language', 'type']

/**
 * The text, number and JSON fields that are known to contain no secret, by input type. A field that is not listed is
 * redacted, so new fields and plugins' fields are safe by default.
 */
export const LOGGED_INPUT_FIELDS: Readonly<Record<string, readonly string[]>> = {
  BeginIdentityLinkInput: ['backend'],
  CreateApiTokenInput: ['name', 'scopes'],
  CreateCharacterInput: ['name'],
  CreateFilterInput: FILTER_FIELDS,
  CreateGroupInput: GROUP_FIELDS,
  CreateOrganizationGroupRuleInput: NAMING_FIELDS,
  CreateSmartGroupInput: ['name'],
  CreateStateInput: STATE_FIELDS,
  CreateUserInput: [...USER_FIELDS, 'email', 'phone'],
  CreateWebhookEndpointInput: ['name', 'eventTypes'],
  CreateWebhookInput: ['extraMessage'],
  FilterDraftInput: [...FILTER_FIELDS, 'key'],
  LinkIdentityInput: ['backend'],
  OrganizationInput: ['name', 'ticker'],
  PopulateUserInput: ['backend', 'username'],
  RejectAltRemovalInput: ['reason'],
  RejectGroupRequestInput: ['reason'],
  RejectGroupRequestsInput: ['reason'],
  ReleaseGroupNameInput: ['name'],
  RemoveUnlinkedServiceAccountsInput: ['externalIds'],
  ReserveGroupNameInput: ['name', 'reason'],
  RotateWebhookEndpointSecretInput: ['overlapHours'],
  SetGroupPermissionsInput: ['permissions'],
  SetServiceNameTemplateInput: ['template'],
  SetStatePermissionsInput: ['permissions'],
  SetUserEmailInput: ['email'],
  SetUserPermissionsInput: ['permissions'],
  SetUserPhoneInput: ['phone'],
  SkipEventInput: ['reader'],
  // A new filter's key stands in the list of ids, and need not look like an id.
  SmartGroupDraftInput: ['name', 'filterIds'],
  SyncBackendInput: ['backend'],
  UnlinkIdentityInput: ['backend'],
  UpdateCharacterInput: ['name'],
  UpdateFilterInput: FILTER_FIELDS,
  UpdateGroupInput: GROUP_FIELDS,
  UpdateOrganizationGroupRuleInput: NAMING_FIELDS,
  UpdateStateInput: STATE_FIELDS,
  UpdateUserInput: USER_FIELDS,
  UpdateWebhookEndpointInput: ['name', 'eventTypes', 'after'],
  UpdateWebhookInput: ['extraMessage'],
}

/** A token that is pasted in place of its id does not match this pattern, so the token is redacted. */
const PLAIN_ID = /^[a-z\d.-]{1,100}$/

const SECRET_NAME = /pass|secret|token|key|credential|auth|url/i
const MAX_JSON_DEPTH = 20

/** Plugins choose the keys inside JSON, such as a filter's settings, so a secret is recognized by its key's name. */
export function redactSecretKeys(value: unknown, depth = 0): unknown {
  if (depth > MAX_JSON_DEPTH) return REDACTED
  if (Array.isArray(value)) return value.map((item) => redactSecretKeys(item, depth + 1))
  if (!isPlainObject(value)) return value
  return mapValues(value, (item, key) =>
    SECRET_NAME.test(String(key)) ? REDACTED : redactSecretKeys(item, depth + 1),
  )
}

/** Returns a copy of a GraphQL input that is safe to store in the log. */
export function redactInput(value: unknown, type: GraphQLInputType): unknown {
  if (value == null) return value
  const named = getNamedType(type)
  if (named.name === 'JSON') return REDACTED
  if (Array.isArray(value)) return value.map((item) => redactInput(item, named))
  if (isInputObjectType(named)) {
    const presentFields = Object.values(named.getFields()).filter(({ name }) => Object.hasOwn(value, name))
    return Object.fromEntries(
      presentFields.map(({ name, type: fieldType }) => {
        const field: unknown = Reflect.get(value, name)
        return [
          name,
          LOGGED_INPUT_FIELDS[named.name]?.includes(name)
            ? redactSecretKeys(field)
            : redactInput(field, fieldType),
        ]
      }),
    )
  }
  if (named.name === 'ID') return typeof value === 'string' && PLAIN_ID.test(value) ? value : REDACTED
  return isEnumType(named) || named.name === 'Boolean' || named.name === 'DateTime' ? value : REDACTED
}

/** Redacts the input of a plugin's command. Only the names of the flags and the boolean values are kept. */
export const redactFlags = (input: Record<string, unknown>): Record<string, unknown> =>
  mapValues(input, (value) => (value === undefined || typeof value === 'boolean' ? value : REDACTED))
