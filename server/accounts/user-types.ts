import type { UserTypeDefinition } from '@muster-auth/sdk'
import { isPlainObject } from 'es-toolkit'
import { z } from 'zod'
import type { App } from '../platform/app.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import type { User } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { Refusal, refuse } from '../platform/errors.ts'
import { collectContributions } from '../platform/plugins/host.ts'
import { nameKey } from '../platform/text.ts'
import { singleLineText, issuesToProblems } from '../platform/validation.ts'
import { toPluginUser, getTypeFields } from './plugin-user.ts'
import { IDENTIFIER_KINDS, type IdentifierKind } from './settings.ts'

const STANDARD_DEFINITION: UserTypeDefinition = {
  id: STANDARD_TYPE,
  name: 'Standard',
  description: 'A user with no further fields.',
  fields: z.strictObject({}),
}

/** The types that are turned on, by their full id. */
export function getUserTypes({ plugins }: App): Map<string, UserTypeDefinition> {
  const declared = collectContributions(plugins, (plugin) => plugin.userTypes).values()
  return new Map([
    [STANDARD_TYPE, STANDARD_DEFINITION],
    ...declared.map(({ id, definition }) => [id, definition] as const),
  ])
}

/** The types that people may choose for themselves, and whose fields they may therefore edit. */
export function listOpenUserTypes({ config: { accounts } }: App): string[] {
  return [...new Set([accounts.defaultUserType, ...accounts.registration.userTypes])]
}

export const isIdentifierKind = (field: string | undefined): field is IdentifierKind =>
  IDENTIFIER_KINDS.some((kind) => kind === field)

/** Returns the type's login field, unless that is a built-in identifier such as `email`. */
export const getCustomLoginField = ({ loginField }: UserTypeDefinition): string | undefined =>
  isIdentifierKind(loginField) ? undefined : loginField

interface UserTypeColumns {
  readonly type: string
  readonly typeFields: object
  readonly loginKey: string | null
}

/** Validates the fields of a user type, and returns the values for the user's columns. */
export function parseTypeFields(app: App, type: string, input: unknown = {}): UserTypeColumns {
  const definition =
    getUserTypes(app).get(type) ?? refuse('unknown_user_type', `There is no user type "${type}".`, 'type')
  const parsed = definition.fields.safeParse(input)
  if (!parsed.success) throw new Refusal(...issuesToProblems(parsed.error.issues, ['typeFields']))

  const field = getCustomLoginField(definition)
  const login =
    field === undefined
      ? undefined
      : singleLineText(150)
          .min(1)
          .safeParse(parsed.data[field] ?? '')
  if (field && login?.error) throw new Refusal(...issuesToProblems(login.error.issues, ['typeFields', field]))
  return {
    type,
    typeFields: JSON.parse(toStorableJson(parsed.data)),
    loginKey: login?.data ? nameKey(login.data) : null,
  }
}

/**
 * Like `parseTypeFields`, for an existing user. If the type stays the same, omitted fields keep their values and null
 * clears a field.
 */
export function mergeTypeFields(
  app: App,
  user: User,
  type = user.type,
  input: unknown = {},
): UserTypeColumns {
  if (type !== user.type || !isPlainObject(input)) {
    return parseTypeFields(app, type, input)
  }
  const merged = Object.entries({ ...getTypeFields(user), ...input }).filter(([key]) => input[key] !== null)
  return parseTypeFields(app, type, Object.fromEntries(merged))
}

/**
 * Formats a name as the user's type defines it. The default is used if the type is turned off, throws, or no longer
 * accepts the stored fields.
 */
export function formatUserName(app: App, user: User, nameKind: 'displayName' | 'realName'): string {
  const fallback = nameKind === 'displayName' ? user.username : `${user.firstName} ${user.lastName}`.trim()
  const definition = getUserTypes(app).get(user.type)
  try {
    const fields = definition?.[nameKind] && definition.fields.safeParse(user.typeFields).data
    return (fields && definition[nameKind]?.(toPluginUser(user), fields)) || fallback
  } catch (error) {
    app.log.error({ err: error, userType: user.type }, `A user type failed to give a ${nameKind}`)
    return fallback
  }
}
