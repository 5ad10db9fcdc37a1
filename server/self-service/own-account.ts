import { verifyPassword } from '../accounts/password-hash.ts'
import { assertPasswordNotTooLong } from '../accounts/password-policy.ts'
import { profileFields, writeProfile, type ProfileFields } from '../accounts/profile.ts'
import { listOpenUserTypes } from '../accounts/user-types.ts'
import { beyondAuthority } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { throttleFailures } from '../platform/limits/throttle-failures.ts'
import { validateFields, type Optional } from '../platform/validation.ts'

export async function loadOwnUser(db: Db, { userId }: Actor): Promise<User> {
  return (
    (await db.prisma.user.findUnique({ where: { id: userId ?? -1, isActive: true } })) ?? notFound('user')
  )
}

/** Refuses, inside a change, if the confirmed password has been replaced in the meantime. */
type AssertPasswordUnchanged = (change: Change) => Promise<void>

/** Refuses unless this is the user's password. Wrong guesses are throttled as they are at a login. */
export async function confirmPassword(
  app: App,
  userId: number,
  password: string | null | undefined,
  field: string,
): Promise<AssertPasswordUnchanged> {
  const refuseWrongPassword = () => refuse('invalid_credentials', 'The password is wrong.', field)
  if (!password) refuse('blank', "Give the account's password.", field)
  assertPasswordNotTooLong(app, password, field)
  const stored = await app.db.prisma.password.findUnique({ where: { userId } })
  await throttleFailures(
    app,
    [{ key: `password of ${userId}`, ...app.config.login.perAccount }],
    async () => {
      if (!(await verifyPassword(stored?.hash, password))) refuseWrongPassword()
    },
  )
  return async ({ prisma }) => {
    if ((await prisma.password.findUnique({ where: { userId } }))?.hash !== stored?.hash)
      refuseWrongPassword()
  }
}

export const hasPassword = async (db: Db, userId: number): Promise<boolean> =>
  (await db.prisma.password.count({ where: { userId } })) > 0

const ownProfileFields = profileFields.pick({
  firstName: true,
  lastName: true,
  language: true,
  typeFields: true,
})

export function updateProfile(app: App, actor: Actor, input: Optional<ProfileFields>): Promise<User> {
  const fields = validateFields(ownProfileFields, input)
  return app.change(actor, async (change) => {
    const { id, type } = await loadOwnUser(change, actor)
    if (fields.typeFields !== undefined && !listOpenUserTypes(app).includes(type)) {
      beyondAuthority('Only an admin may change the fields of your user type.', 'typeFields')
    }
    return writeProfile(change, id, fields)
  })
}
