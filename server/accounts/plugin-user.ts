import type { User } from '@muster-auth/sdk'
import { pick } from 'es-toolkit'
import type { User as UserRow } from '../platform/database/generated/client.ts'

/** A user as the SDK shows one. */
export const toPluginUser = (user: UserRow): User => ({
  id: String(user.id),
  ...pick(user, [
    'username',
    'email',
    'firstName',
    'lastName',
    'language',
    'isActive',
    'isStaff',
    'isSuperuser',
  ]),
})
