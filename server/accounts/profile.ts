import { z } from 'zod'
import { beyondAuthority } from '../permissions/authority.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { singleLineText, nameKey } from '../platform/validation.ts'
import { eraseExpiredRegistrations } from './erase.ts'
import { mergeTypeFields } from './user-types.ts'

export const usernameField = singleLineText(150)
  .min(1)
  .regex(/^[\p{L}\p{M}\p{N}_.@+'-]*$/u, "Only letters, digits and _ . @ + ' - are allowed")

export const profileFields = z
  .object({
    username: usernameField,
    firstName: singleLineText(150),
    lastName: singleLineText(150),
    language: singleLineText(16),
    isStaff: z.boolean(),
    isSuperuser: z.boolean(),
    type: z.string(),
    typeFields: z.unknown(),
  })
  .partial()

export type ProfileFields = z.output<typeof profileFields>

/** Changes the given fields. The caller has made sure that the actor may edit this user. */
export async function writeProfile(change: Change, id: number, fields: ProfileFields): Promise<User> {
  const { user } = change.prisma
  const { type, typeFields, ...columns } = fields
  const typeColumns =
    type === undefined && typeFields === undefined
      ? undefined
      : mergeTypeFields(change.app, await user.findUniqueOrThrow({ where: { id } }), type, typeFields)
  await assertCanWriteProfile(change, { ...columns, ...typeColumns }, id)
  change.emit({ type: 'user_updated', userId: id, data: { fields: Object.keys(fields) } })
  return user.update({
    where: { id },
    data: { ...columns, ...typeColumns, usernameKey: fields.username && nameKey(fields.username) },
  })
}

export async function assertCanWriteProfile(
  change: Change,
  fields: ProfileFields & { loginKey?: string | null },
  id?: number,
): Promise<void> {
  for (const flag of ['isSuperuser', 'isStaff'] as const) {
    if (fields[flag] && !change.actor.isSuperuser) beyondAuthority(`Only a superuser may set ${flag}.`, flag)
  }
  if (fields.username && (await isLoginNameTaken(change, nameKey(fields.username), id))) {
    refuse('username_unique', 'That username is taken.', 'username')
  }
  if (fields.loginKey && (await isLoginNameTaken(change, fields.loginKey, id))) {
    refuse('login_field_unique', `Another user logs in as ${fields.loginKey}.`, 'typeFields')
  }
}

/**
 * Usernames and custom login fields are typed into the same box, so a name must be unique across both. An expired
 * registration that has the name is deleted.
 */
async function isLoginNameTaken(change: Change, key: string, exceptUserId = -1): Promise<boolean> {
  const where = { id: { not: exceptUserId }, OR: [{ usernameKey: key }, { loginKey: key }] }
  const count = await change.prisma.user.count({ where })
  return count > 0 && count > (await eraseExpiredRegistrations(change, where))
}
