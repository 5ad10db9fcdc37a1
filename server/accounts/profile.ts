import { z } from 'zod'
import { beyondAuthority } from '../permissions/authority.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { singleLineText, nameKey } from '../platform/validation.ts'
import { eraseLapsedRegistrations } from './erase.ts'
import { reviseTypeFields } from './user-types.ts'

export const username = singleLineText(150)
  .min(1)
  .regex(/^[\p{L}\p{M}\p{N}_.@+'-]*$/u, "Only letters, digits and _ . @ + ' - are allowed")

export const profileFields = z
  .object({
    username,
    firstName: singleLineText(150),
    lastName: singleLineText(150),
    language: singleLineText(16),
    isStaff: z.boolean(),
    isSuperuser: z.boolean(),
    type: z.string(),
    typeFields: z.unknown(),
  })
  .partial()

export type Profile = z.output<typeof profileFields>

/** Changes the given fields. The caller has made sure that the actor may edit this user. */
export async function writeProfile(change: Change, id: number, fields: Profile): Promise<User> {
  const { user } = change.prisma
  const { type, typeFields, ...columns } = fields
  const typed =
    type === undefined && typeFields === undefined
      ? undefined
      : reviseTypeFields(change.app, await user.findUniqueOrThrow({ where: { id } }), type, typeFields)
  await assertMayWrite(change, { ...columns, ...typed }, id)
  change.emit({ type: 'user_updated', userId: id, data: { fields: Object.keys(fields) } })
  return user.update({
    where: { id },
    data: { ...columns, ...typed, usernameKey: fields.username && nameKey(fields.username) },
  })
}

export async function assertMayWrite(
  change: Change,
  fields: Profile & { loginKey?: string | null },
  id?: number,
): Promise<void> {
  for (const flag of ['isSuperuser', 'isStaff'] as const) {
    if (fields[flag] && !change.actor.isSuperuser) beyondAuthority(`Only a superuser may set ${flag}.`, flag)
  }
  if (fields.username && (await isTaken(change, nameKey(fields.username), id))) {
    refuse('username_unique', 'That username is taken.', 'username')
  }
  if (fields.loginKey && (await isTaken(change, fields.loginKey, id))) {
    refuse('login_field_unique', `Another user logs in as ${fields.loginKey}.`, 'typeFields')
  }
}

/** Usernames and types' login fields are typed into the same box, so they must differ from each other too. */
async function isTaken(change: Change, key: string, exceptBy = -1): Promise<boolean> {
  const where = { id: { not: exceptBy }, OR: [{ usernameKey: key }, { loginKey: key }] }
  const holders = await change.prisma.user.count({ where })
  return holders > 0 && holders > (await eraseLapsedRegistrations(change, where))
}
