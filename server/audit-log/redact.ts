import { isPlainObject, mapValues } from 'es-toolkit'
import { getNamedType, isEnumType, isInputObjectType, type GraphQLInputType } from 'graphql'

const REDACTED = '[redacted]'

/** Fields of `KEPT` that go when their user is erased. */
export const PERSONAL_FIELDS = ['email', 'phone', 'firstName', 'lastName']

const GROUP_FIELDS = ['name', 'description']
const STATE_FIELDS = ['name', 'priority']
const FILTER_FIELDS = ['name', 'description', 'config', 'graceDays']
const USER_FIELDS = ['username', 'firstName', 'lastName', 'language', 'type']

/**
 * The text, numbers and JSON that are known to hold no secret, by input type. Whatever is not listed is
 * redacted, so a new field or a plugin's is safe without anybody's thinking of it.
 */
export const KEPT: Readonly<Record<string, readonly string[]>> = {
  BeginIdentityLinkInput: ['backend'],
  CreateApiTokenInput: ['name', 'scopes'],
  CreateCharacterInput: ['name'],
  CreateFilterInput: FILTER_FIELDS,
  CreateGroupInput: GROUP_FIELDS,
  CreateSmartGroupInput: ['name'],
  CreateStateInput: STATE_FIELDS,
  CreateUserInput: [...USER_FIELDS, 'email', 'phone'],
  CreateWebhookInput: ['extraMessage'],
  LinkIdentityInput: ['backend'],
  OrganizationInput: ['name', 'ticker'],
  PopulateUserInput: ['backend', 'username'],
  RejectGroupRequestInput: ['reason'],
  ReleaseGroupNameInput: ['name'],
  ReserveGroupNameInput: ['name', 'reason'],
  SetGroupPermissionsInput: ['permissions'],
  SetServiceNameTemplateInput: ['template'],
  SetStatePermissionsInput: ['permissions'],
  SetUserEmailInput: ['email'],
  SetUserPermissionsInput: ['permissions'],
  SetUserPhoneInput: ['phone'],
  SyncBackendInput: ['backend'],
  UnlinkIdentityInput: ['backend'],
  UpdateCharacterInput: ['name'],
  UpdateFilterInput: FILTER_FIELDS,
  UpdateGroupInput: GROUP_FIELDS,
  UpdateStateInput: STATE_FIELDS,
  UpdateUserInput: USER_FIELDS,
  UpdateWebhookInput: ['extraMessage'],
}

/** A token that is pasted in place of its id does not look like this. */
const PLAIN_ID = /^[a-z\d.-]{1,100}$/

const SECRET_NAME = /pass|secret|token|key|credential|auth|url/i
const MAX_JSON_DEPTH = 20

/** The keys within JSON, such as a filter's settings, are a plugin's to choose, so they are judged by name. */
function redactSecretKeys(value: unknown, depth = 0): unknown {
  if (depth > MAX_JSON_DEPTH) return REDACTED
  if (Array.isArray(value)) return value.map((item) => redactSecretKeys(item, depth + 1))
  if (!isPlainObject(value)) return value
  return mapValues(value, (item, key) =>
    SECRET_NAME.test(String(key)) ? REDACTED : redactSecretKeys(item, depth + 1),
  )
}

/** A GraphQL input as the log may keep it. */
export function redact(value: unknown, type: GraphQLInputType): unknown {
  if (value == null) return value
  const named = getNamedType(type)
  if (named.name === 'JSON') return REDACTED
  if (Array.isArray(value)) return value.map((item) => redact(item, named))
  if (isInputObjectType(named)) {
    const presentFields = Object.values(named.getFields()).filter(({ name }) => Object.hasOwn(value, name))
    return Object.fromEntries(
      presentFields.map(({ name, type: fieldType }) => {
        const field: unknown = Reflect.get(value, name)
        return [name, KEPT[named.name]?.includes(name) ? redactSecretKeys(field) : redact(field, fieldType)]
      }),
    )
  }
  if (named.name === 'ID') return typeof value === 'string' && PLAIN_ID.test(value) ? value : REDACTED
  return isEnumType(named) || named.name === 'Boolean' || named.name === 'DateTime' ? value : REDACTED
}

/** The input of a plugin's command as the log may keep it: which flags were given, and the switches. */
export const redactFlags = (input: Record<string, unknown>): Record<string, unknown> =>
  mapValues(input, (value) => (value === undefined || typeof value === 'boolean' ? value : REDACTED))
