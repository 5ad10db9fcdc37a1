import { z } from 'zod'
import { assertAuthorityOver, assertAuthorityOverUser } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { actOnOne } from '../platform/bulk.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import type { User } from '../platform/database/generated/client.ts'
import { findByNameKey, nameKey } from '../platform/text.ts'
import { validate, validateFields, type Optional } from '../platform/validation.ts'
import { assignStates, loadGuestState, getAffectedStateIds } from '../states/assign.ts'
import { phoneNumber } from './addresses.ts'
import { deactivateUsers, loadLastSuperuserCheck } from './deactivate.ts'
import { eraseUser } from './erase.ts'
import { hashNewPassword } from './passwords.ts'
import { emailAddress, replaceEmails, requestEmailFromPlugins } from './primary-email.ts'
import { replacePhone } from './primary-phone.ts'
import {
  assertCanWriteProfile,
  profileFields,
  usernameField,
  writeProfile,
  type ProfileFields,
} from './profile.ts'
import { parseTypeFields } from './user-types.ts'

export const newUserFields = (app: App) =>
  profileFields.extend({
    username: usernameField,
    email: emailAddress.optional(),
    phone: phoneNumber(app).optional(),
  })

type NewUserFields = ReturnType<typeof newUserFields>

export function findUserByName(db: Db, name: string): Promise<User | null> {
  return findByNameKey(name, (usernameKey) => db.prisma.user.findUnique({ where: { usernameKey } }))
}

export async function createUser(
  app: App,
  actor: Actor,
  input: Optional<z.input<NewUserFields> & { password: string }>,
): Promise<User> {
  const { password } = input
  const fields = validateFields(newUserFields(app), input)
  const hash = password == null ? undefined : await hashNewPassword(app, { password }, fields)
  // An operator must be able to get in with `muster user create`, whatever fields the default type requires.
  const isSuperuserWithoutFields = fields.isSuperuser && fields.typeFields === undefined
  const type = fields.type ?? (isSuperuserWithoutFields ? STANDARD_TYPE : app.config.accounts.defaultUserType)
  return app.change(actor, async (change) => {
    // The creator of an account can log in to it, and a new account has the permissions of the guest state.
    await assertAuthorityOver(change, { stateIds: [(await loadGuestState(change)).id] })
    return insertUser(change, { ...fields, type }, { hash })
  })
}

interface InsertUserOptions {
  readonly hash?: string | undefined
  /** Asks the plugins for an address if the user has none. Logins and registrations set this option. */
  readonly provideEmail?: boolean
  /** If this is given, the user starts inactive and must activate the account by this time. */
  readonly activationDueAt?: Date | undefined
}

/**
 * Inserts a user, whose email address and phone number count as verified. Without a `type`, the user gets the default
 * type, with its fields left empty.
 */
export async function insertUser(
  change: Change,
  fields: z.output<NewUserFields>,
  { hash, provideEmail, activationDueAt }: InsertUserOptions = {},
): Promise<User> {
  const { app, prisma } = change
  const { email, phone, type, typeFields, ...columns } = fields
  const typeColumns =
    type === undefined
      ? { type: app.config.accounts.defaultUserType }
      : parseTypeFields(app, type, typeFields)
  await assertCanWriteProfile(change, { ...columns, ...typeColumns })
  const user = await prisma.user.create({
    data: {
      ...columns,
      ...typeColumns,
      usernameKey: nameKey(fields.username),
      isActive: !activationDueAt,
      activationDueAt,
      stateId: (await loadGuestState(change)).id,
      joinedAt: change.now,
      password: hash ? { create: { hash } } : undefined,
    },
  })
  change.emit({ type: 'user_created', userId: user.id, data: { username: user.username } })

  const address = email || (provideEmail ? await requestEmailFromPlugins(change, user) : undefined)
  if (address) await replaceEmails(change, [{ userId: user.id, email: address }])
  if (phone) await replacePhone(change, user.id, phone)
  return { ...user, email: address ?? null, phone: phone ?? null }
}

export function updateUser(
  app: App,
  actor: Actor,
  id: number,
  input: Optional<ProfileFields>,
): Promise<User> {
  const fields = validateFields(profileFields, input)
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, id)
    const { username } = await change.prisma.user.findUniqueOrThrow({ where: { id } })
    if (fields.username && fields.username !== username)
      await assertAuthorityOver(change, { usernames: true })
    if (fields.isSuperuser === false) await assertNotLastSuperuser(change, id)
    return writeProfile(change, id, fields)
  })
}

/** An empty string removes the primary number. */
export function setUserPhone(app: App, actor: Actor, id: number, input: string): Promise<User> {
  const phone = input.trim() ? validate(z.object({ phone: phoneNumber(app) }), { phone: input }).phone : null
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, id)
    await replacePhone(change, id, phone)
    return change.prisma.user.findUniqueOrThrow({ where: { id } })
  })
}

/** An empty string removes the primary address. */
export function setUserEmail(app: App, actor: Actor, id: number, address: string): Promise<User> {
  const newEmail = address.trim()
    ? validate(z.object({ email: emailAddress }), { email: address }).email
    : null
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, id)
    await replaceEmails(change, [{ userId: id, email: newEmail }])
    return change.prisma.user.findUniqueOrThrow({ where: { id } })
  })
}

export function setUserActive(app: App, actor: Actor, id: number, isActive: boolean): Promise<User> {
  return app.change(actor, async (change) => {
    await (isActive ? activateUser(change, id) : actOnOne(id, (targets) => deactivateUsers(change, targets)))
    return change.prisma.user.findUniqueOrThrow({ where: { id } })
  })
}

async function activateUser(change: Change, id: number): Promise<void> {
  const { user } = change.prisma
  await assertAuthorityOverUser(change, id)
  // An admin's decision ends a pending registration.
  const links = { deleteMany: { purpose: 'activation' as const } }
  await user.update({ where: { id }, data: { activationDueAt: null, isHalfRegistered: false, links } })

  const { count } = await user.updateMany({ where: { id, isActive: false }, data: { isActive: true } })
  if (count === 0) return
  change.emit({ type: 'user_activated', userId: id, data: {} })
  await assertAuthorityOver(change, { stateIds: getAffectedStateIds(await assignStates(change, [id])) })
}

export function deleteUser(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, id)
    await assertNotLastSuperuser(change, id)
    await eraseUser(change, id)
    return id
  })
}

const assertNotLastSuperuser = (change: Change, id: number): Promise<void> =>
  loadLastSuperuserCheck(change).then((check) => check(id))
