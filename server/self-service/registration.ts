import { toContactAddresses } from '../accounts/addresses.ts'
import { hashPassword } from '../accounts/password-hash.ts'
import { insertUser } from '../accounts/users.ts'
import { ANONYMOUS } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { HOUR, addMilliseconds } from '../platform/time.ts'
import { isTrial } from '../platform/trial.ts'
import { assignStates } from '../states/assign.ts'
import { addUnverifiedContact, verifyContactByLink } from './contact-verification.ts'
import { deliverLink, loadValidLink, LINK_ACTOR } from './links.ts'
import { confirmPassword } from './own-account.ts'
import { needsActivation, parseRegistrationForm, type RegistrationForm } from './registration-form.ts'
import { throttleLinkRequest } from './throttle.ts'

/** Creates an account. Its addresses stay unverified until the user follows their links. */
export async function register(app: App, networkAddress: string, form: RegistrationForm): Promise<User> {
  const { registration, links } = app.config.accounts
  if (!registration.open) refuse('registration_closed', 'This community does not take registrations.')
  const { email, phone, ...fields } = await parseRegistrationForm(app, form)
  await throttleLinkRequest(app, networkAddress)
  const hash = await hashPassword(form.password)

  return app.change({ ...ANONYMOUS, name: 'registration' }, async (change) => {
    const activationDueAt = needsActivation(app)
      ? addMilliseconds(change.now, links.activationHours * HOUR)
      : undefined
    const user = await insertUser(change, fields, { hash, activationDueAt, provideEmail: !email })
    for (const address of toContactAddresses({ email, phone })) {
      const contact = await addUnverifiedContact(change, user.id, address)
      // An account that needs no activation works without its link, which its user can ask for after the trial.
      if (!activationDueAt && (await isTrial(change))) continue
      await deliverLink(change, activationDueAt ? 'activation' : 'verification', user, contact)
    }
    return user
  })
}

/**
 * Activation needs the password as well as the link. Otherwise a stranger could register with someone else's address,
 * and a click by its owner would activate an account in the owner's name whose password the stranger knows.
 */
export async function activateAccount(app: App, token: string, password: string): Promise<User> {
  const { userId } = await loadValidLink(app, 'activation', token)
  await confirmPassword(app, userId, password, 'password')

  return app.change(LINK_ACTOR, async (change) => {
    const { prisma } = change
    const link = await loadValidLink(app, 'activation', token)
    // A link that was sent to a second address stays valid, so that the user can verify that address too.
    await prisma.link.deleteMany({ where: { userId, contactId: link.contactId } })
    if (link.user.activationDueAt) {
      await prisma.user.update({ where: { id: userId }, data: { isActive: true, activationDueAt: null } })
      change.emit({ type: 'user_activated', userId, data: {} })
      await assignStates(change, [userId])
    }
    await verifyContactByLink(change, link)
    return prisma.user.findUniqueOrThrow({ where: { id: userId } })
  })
}
