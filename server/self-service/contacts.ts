import { z } from 'zod'
import { phoneNumber } from '../accounts/addresses.ts'
import { getAllowedIdentifiers } from '../accounts/identifiers.ts'
import { notifyLoginMethodAdded } from '../accounts/login-methods.ts'
import { emailAddress } from '../accounts/primary-email.ts'
import { setPrimaryPhone } from '../accounts/primary-phone.ts'
import { assertRecentLogin } from '../accounts/recent-login.ts'
import { assertAuthorityOverUser } from '../permissions/authority.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Contact, ContactKind, User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { nameKey } from '../platform/text.ts'
import { validate } from '../platform/validation.ts'
import {
  addUnverifiedContact,
  makeContactPrimary,
  emitContactsChanged,
  verifyContactByLink,
} from './contact-verification.ts'
import { refuseCannotSend, deliverLink, loadValidLink, LINK_ACTOR, listDeliverableKinds } from './links.ts'
import { confirmPassword, hasPassword, loadOwnUser } from './own-account.ts'
import { throttleLinkRequest } from './throttle.ts'

export const isPrimaryContact = (
  contact: Pick<Contact, 'kind' | 'address'>,
  user: Pick<User, ContactKind>,
): boolean => nameKey(user[contact.kind] ?? '') === nameKey(contact.address)

interface NewContact {
  readonly kind: ContactKind
  readonly address: string
  readonly currentPassword?: string | null | undefined
}

/** A contact can be used to reset the password, so adding one takes the password or, without one, a recent login. */
export async function addContact(
  app: App,
  actor: Actor,
  networkAddress: string,
  input: NewContact,
): Promise<Contact> {
  const { kind } = input
  const format = z
    .string()
    .trim()
    .min(1)
    .pipe(kind === 'email' ? emailAddress : phoneNumber(app))
  const address = validate(z.record(z.string(), format), { [kind]: input.address })[kind] ?? ''
  const { id } = await loadOwnUser(app.db, actor)
  const assertPasswordUnchanged =
    (await hasPassword(app.db, id)) &&
    (await confirmPassword(app, id, input.currentPassword, 'currentPassword'))
  if (!assertPasswordUnchanged) assertRecentLogin(app, actor)
  await throttleLinkRequest(app, networkAddress, `verification of ${id}`)

  return app.change(actor, async (change) => {
    if (assertPasswordUnchanged) await assertPasswordUnchanged(change)
    const contact = await addUnverifiedContact(change, id, { kind, address })
    await sendVerification(change, contact)
    emitContactsChanged(change, id)
    return contact
  })
}

export async function resendVerification(
  app: App,
  actor: Actor,
  networkAddress: string,
  id: number,
): Promise<Contact> {
  await throttleLinkRequest(app, networkAddress, `verification of ${actor.userId}`)
  return app.change(actor, async (change) => {
    const contact = await loadOwnContact(change, id)
    await sendVerification(change, contact)
    return listDeliverableKinds(app, 'verification').includes(contact.kind) ? contact : refuseCannotSend()
  })
}

async function sendVerification(change: Change, contact: Contact): Promise<void> {
  if (contact.verifiedAt) refuse('already_verified', `${contact.address} is already verified.`)
  await deliverLink(change, 'verification', await loadOwnUser(change, change.actor), contact)
}

/**
 * The link proves the address, and a login or the password proves the account. If the link were enough, a stranger
 * could add someone else's address to their own account, and one careless click by its owner would verify it.
 */
export async function verifyContact(
  app: App,
  actor: Actor,
  token: string,
  password?: string | null,
): Promise<void> {
  const { userId } = await loadValidLink(app, 'verification', token)
  const isOwner = actor.userId === userId && actor.credential?.isLimited === false
  if (!isOwner && !password) {
    refuse(
      'login_required',
      'Log in to the account that asked for this link, or give its password.',
      'password',
    )
  }
  if (!isOwner) await confirmPassword(app, userId, password, 'password')

  await app.change(isOwner ? actor : LINK_ACTOR, async (change) => {
    const { address } = await verifyContactByLink(change, await loadValidLink(app, 'verification', token))
    await notifyLoginMethodAdded(change, userId, address)
  })
}

export function setPrimaryContact(app: App, actor: Actor, id: number): Promise<User> {
  assertRecentLogin(app, actor)
  return app.change(actor, async (change) => {
    const contact = await loadOwnContact(change, id)
    if (!contact.verifiedAt) refuse('not_verified', `Verify ${contact.address} first.`, 'id')
    await makeContactPrimary(change, contact)
    return loadOwnUser(change, actor)
  })
}

/** Users remove their own contacts. An admin may also remove a contact, such as a stranger's address on an account. */
export function removeContact(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const { prisma } = change
    const contact = await prisma.contact.findUnique({ where: { id }, include: { user: true } })
    const isOwn = contact?.userId === actor.userId && actor.credential?.isLimited === false
    if (!contact || !(isOwn || can(actor, 'users.manage'))) return notFound('address or number')
    const { user, kind } = contact
    if (contact.verifiedAt) assertRecentLogin(app, actor)
    if (!isOwn) await assertAuthorityOverUser(change, user.id, 'id')
    if (kind === 'email' && isPrimaryContact(contact, user)) {
      refuse('primary_email', 'Make another address the primary one first.', 'id')
    }

    await prisma.contact.delete({ where: { id } })
    const remaining = await prisma.contact.findMany({
      where: { userId: user.id, verifiedAt: { not: null } },
      orderBy: { id: 'asc' },
    })
    if (isOwn && contact.verifiedAt) assertCanStillLogIn(app, user, kind, remaining)
    if (isPrimaryContact(contact, user)) {
      await setPrimaryPhone(
        change,
        user.id,
        remaining.find((other) => other.kind === 'phone')?.address ?? null,
      )
    }
    emitContactsChanged(change, user.id)
    return id
  })
}

function assertCanStillLogIn(
  app: App,
  user: User,
  removedKind: ContactKind,
  remaining: readonly Contact[],
): void {
  const allowed = getAllowedIdentifiers(app, user)
  const hasAnother = allowed.includes('username') || remaining.some(({ kind }) => allowed.includes(kind))
  if (allowed.includes(removedKind) && !hasAnother) {
    refuse('last_identifier', 'Without this you could not log in. Verify another first.', 'id')
  }
}

async function loadOwnContact({ prisma, actor }: Change, id: number): Promise<Contact> {
  const contact = await prisma.contact.findUnique({ where: { id, userId: actor.userId ?? -1 } })
  return contact ?? notFound('address or number')
}
