import type { User } from '@muster-auth/sdk'
import { isPlainObject, pick } from 'es-toolkit'
import type { User as UserRow } from '../platform/database/generated/client.ts'

export const getTypeFields = ({ typeFields }: { typeFields: unknown }): User['typeFields'] =>
  isPlainObject(typeFields) ? typeFields : {}

/** Converts a database row to the SDK's `User`. */
export const toPluginUser = (user: UserRow): User => ({
  id: String(user.id),
  ...pick(user, [
    'username',
    'email',
    'phone',
    'firstName',
    'lastName',
    'language',
    'isActive',
    'isStaff',
    'isSuperuser',
    'type',
  ]),
  typeFields: getTypeFields(user),
})
