import type { UserTypeDefinition } from '@muster-auth/sdk'
import { isPlainObject } from 'es-toolkit'
import { z } from 'zod'
import type { App } from '../platform/app.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import type { User } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { Refusal, refuse } from '../platform/errors.ts'
import { contributions } from '../platform/plugins/host.ts'
import { singleLineText, nameKey, issuesToProblems } from '../platform/validation.ts'
import { toPluginUser, typeFieldsOf } from './plugin-user.ts'
import { IDENTIFIERS, type Identifier } from './settings.ts'

const STANDARD: UserTypeDefinition = {
  id: STANDARD_TYPE,
  name: 'Standard',
  description: 'A user with no further fields.',
  fields: z.strictObject({}),
}

/** The types that are turned on, by their full id. */
export function userTypes({ plugins }: App): Map<string, UserTypeDefinition> {
  const declared = contributions(plugins, (plugin) => plugin.userTypes).values()
  return new Map([
    [STANDARD_TYPE, STANDARD],
    ...declared.map(({ id, definition }) => [id, definition] as const),
  ])
}

/** The types that people may choose for themselves, and whose fields they may therefore edit. */
export function openUserTypes({ config: { accounts } }: App): string[] {
  return [...new Set([accounts.defaultUserType, ...accounts.registration.userTypes])]
}

export const isIdentifier = (field: string | undefined): field is Identifier =>
  IDENTIFIERS.some((identifier) => identifier === field)

/** The key of the field with which a type's users log in, if it is one of the type's own. */
export const ownLoginField = ({ loginField }: UserTypeDefinition): string | undefined =>
  isIdentifier(loginField) ? undefined : loginField

export interface TypeColumns {
  readonly type: string
  readonly typeFields: object
  readonly loginKey: string | null
}

/** Checks the fields of a type, and returns the columns that hold them. */
export function readTypeFields(app: App, type: string, given: unknown = {}): TypeColumns {
  const definition =
    userTypes(app).get(type) ?? refuse('unknown_user_type', `There is no user type "${type}".`, 'type')
  const parsed = definition.fields.safeParse(given)
  if (!parsed.success) throw new Refusal(...issuesToProblems(parsed.error.issues, ['typeFields']))

  const field = ownLoginField(definition)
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

/** Like `readTypeFields`, for a user who exists. Within a type, fields that are left out stay and null clears one. */
export function reviseTypeFields(app: App, user: User, type = user.type, given: unknown = {}): TypeColumns {
  if (type !== user.type || !isPlainObject(given)) {
    return readTypeFields(app, type, given)
  }
  const merged = Object.entries({ ...typeFieldsOf(user), ...given }).filter(([key]) => given[key] !== null)
  return readTypeFields(app, type, Object.fromEntries(merged))
}

/** A name as the user's type gives it. The plain one serves if the type is off, fails, or no longer fits. */
export function nameOf(app: App, user: User, which: 'displayName' | 'realName'): string {
  const plain = which === 'displayName' ? user.username : `${user.firstName} ${user.lastName}`.trim()
  const definition = userTypes(app).get(user.type)
  try {
    const fields = definition?.[which] && definition.fields.safeParse(user.typeFields).data
    return (fields && definition[which]?.(toPluginUser(user), fields)) || plain
  } catch (error) {
    app.log.error({ err: error, userType: user.type }, `A user type failed to give a ${which}`)
    return plain
  }
}
