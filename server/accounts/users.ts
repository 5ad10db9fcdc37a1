import { z } from 'zod'
import { moveMembers } from '../groups/membership.ts'
import { assertAuthorityOver, assertOutranks, beyondAuthority } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { line, nameKey, validate, validateFields, type Optional } from '../platform/validation.ts'
import { assignStates, guestState, statesTouched } from '../states/assign.ts'
import { hashNewPassword } from './passwords.ts'
import { emailAddress, replaceEmails } from './primary-email.ts'

const username = line(150)
  .min(1)
  .regex(/^[\p{L}\p{M}\p{N}_.@+'-]*$/u, "Only letters, digits and _ . @ + ' - are allowed")

const profileFields = z
  .object({
    username,
    firstName: line(150),
    lastName: line(150),
    language: line(16),
    isStaff: z.boolean(),
    isSuperuser: z.boolean(),
  })
  .partial()

const newUserFields = profileFields.extend({ username, email: emailAddress.optional() })

export function findUserByName(db: Db, name: string): Promise<User | null> {
  return db.prisma.user.findUnique({ where: { usernameKey: nameKey(name) } })
}

export async function createUser(
  app: App,
  actor: Actor,
  input: Optional<z.input<typeof newUserFields> & { password: string }>,
): Promise<User> {
  const fields = validateFields(newUserFields, input)
  const hash = input.password == null ? undefined : await hashNewPassword(input.password)
  return app.change(actor, (change) => insertUser(change, fields, hash))
}

export async function insertUser(change: Change, fields: z.output<typeof newUserFields>, hash?: string) {
  const { email, ...columns } = fields
  await assertMayWrite(change, fields)
  const user = await change.prisma.user.create({
    data: {
      ...columns,
      usernameKey: nameKey(fields.username),
      stateId: (await guestState(change)).id,
      joinedAt: change.now,
      password: hash ? { create: { hash } } : undefined,
    },
  })
  change.emit({ type: 'user_created', userId: user.id, data: { username: user.username } })
  if (email) await replaceEmails(change, [{ userId: user.id, email }])
  return { ...user, email: email ?? null }
}

export function updateUser(
  app: App,
  actor: Actor,
  id: number,
  input: Optional<z.input<typeof profileFields>>,
) {
  const fields = validateFields(profileFields, input)
  return app.change(actor, async (change) => {
    await assertOutranks(change, id)
    await assertMayWrite(change, fields, id)
    if (fields.isSuperuser === false) await assertNotLastSuperuser(change, id)
    change.emit({ type: 'user_updated', userId: id, data: { fields: Object.keys(fields) } })
    return change.prisma.user.update({
      where: { id },
      data: { ...fields, usernameKey: fields.username && nameKey(fields.username) },
    })
  })
}

/** An empty address clears it. */
export function setUserEmail(app: App, actor: Actor, id: number, address: string): Promise<User> {
  const newEmail = address.trim()
    ? validate(z.object({ email: emailAddress }), { email: address }).email
    : null
  return app.change(actor, async (change) => {
    await assertOutranks(change, id)
    await replaceEmails(change, [{ userId: id, email: newEmail }])
    return change.prisma.user.findUniqueOrThrow({ where: { id } })
  })
}

export function setUserActive(app: App, actor: Actor, id: number, isActive: boolean): Promise<User> {
  return app.change(actor, async (change) => {
    const { user, session } = change.prisma
    await assertOutranks(change, id)
    if (!isActive) await assertNotLastSuperuser(change, id)

    const { count } = await user.updateMany({ where: { id, isActive: !isActive }, data: { isActive } })
    if (count > 0) {
      const about = { userId: id, data: {} }
      change.emit(isActive ? { ...about, type: 'user_activated' } : { ...about, type: 'user_deactivated' })
      const moves = await assignStates(change, [id])
      if (isActive) await assertAuthorityOver(change, { stateIds: statesTouched(moves) })
      else await session.deleteMany({ where: { userId: id } })
    }
    return user.findUniqueOrThrow({ where: { id } })
  })
}

/** Their characters stay, without an owner. */
export function deleteUser(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    await assertOutranks(change, id)
    await assertNotLastSuperuser(change, id)
    const reason = 'The user was deleted.'
    const groups = await change.prisma.group.findMany({ where: { memberships: { some: { userId: id } } } })
    await moveMembers(
      change,
      'admin',
      groups.map((group) => ({ group, userId: id, joined: false, reason })),
    )
    await change.prisma.character.updateMany({ where: { ownerId: id }, data: { ownerHash: null } })
    const user = await change.prisma.user.delete({ where: { id } })
    change.emit({ type: 'user_deleted', userId: id, data: { username: user.username } })
    return id
  })
}

async function assertMayWrite(
  change: Change,
  fields: z.output<typeof profileFields>,
  id?: number,
): Promise<void> {
  for (const flag of ['isSuperuser', 'isStaff'] as const) {
    if (fields[flag] && !change.actor.isSuperuser) beyondAuthority(`Only a superuser may set ${flag}.`, flag)
  }
  const namesake = fields.username && (await findUserByName(change, fields.username))
  if (namesake && namesake.id !== id) refuse('username_unique', 'That username is taken.', 'username')
}

async function assertNotLastSuperuser({ prisma }: Change, id: number): Promise<void> {
  const superusers = await prisma.user.findMany({ where: { isSuperuser: true, isActive: true }, take: 2 })
  if (superusers.length === 1 && superusers[0]?.id === id) {
    refuse('last_superuser', 'This is the last active superuser. Make another one first.')
  }
}
