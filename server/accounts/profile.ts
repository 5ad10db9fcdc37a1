import { z } from 'zod'
import { beyondAuthority } from '../permissions/authority.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { listNameKeys, nameKey, straightenApostrophes } from '../platform/text.ts'
import { singleLineText } from '../platform/validation.ts'
import { eraseExpiredRegistrations } from './erase.ts'
import { mergeTypeFields } from './user-types.ts'

export const usernameField = singleLineText(150)
  .overwrite(straightenApostrophes)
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
  const stored = await user.findUniqueOrThrow({ where: { id } })
  const typeColumns =
    type === undefined && typeFields === undefined
      ? undefined
      : mergeTypeFields(change.app, stored, type, typeFields)
  // A name that stays the same keeps its key, which may be older than `nameKey`.
  const username = fields.username === stored.username ? undefined : fields.username
  const loginKey =
    typeColumns?.loginKey === nameKey(stored.loginKey ?? '') ? undefined : typeColumns?.loginKey
  const data = { ...columns, ...typeColumns, username, loginKey }
  await assertCanWriteProfile(change, data, id)
  change.emit({ type: 'user_updated', userId: id, data: { fields: Object.keys(fields) } })
  return user.update({ where: { id }, data: { ...data, usernameKey: username && nameKey(username) } })
}

export async function assertCanWriteProfile(
  change: Change,
  fields: ProfileFields & { loginKey?: string | null },
  id?: number,
): Promise<void> {
  for (const flag of ['isSuperuser', 'isStaff'] as const) {
    if (fields[flag] && !change.actor.isSuperuser) beyondAuthority(`Only a superuser may set ${flag}.`, flag)
  }
  if (fields.username && (await isLoginNameTaken(change, fields.username, id))) {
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
async function isLoginNameTaken(change: Change, name: string, exceptUserId = -1): Promise<boolean> {
  const key = { in: listNameKeys(name) }
  const where = { id: { not: exceptUserId }, OR: [{ usernameKey: key }, { loginKey: key }] }
  const count = await change.prisma.user.count({ where })
  return count > 0 && count > (await eraseExpiredRegistrations(change, where))
}
