import { z } from 'zod'
import { parseContactAddress } from '../accounts/addresses.ts'
import { findLoginUser, toIdentifierKey } from '../accounts/identifiers.ts'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import { ANONYMOUS } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import type { Job } from '../platform/jobs.ts'
import { refuseLinkDuringTrial } from '../platform/plugins/hooks.ts'
import { nameKey } from '../platform/text.ts'
import { isTrial } from '../platform/trial.ts'
import { singleLineText, validate } from '../platform/validation.ts'
import { isPrimaryContact } from './contacts.ts'
import { refuseCannotSend, deliverLink, listDeliverableKinds } from './links.ts'
import { tryThrottleLinkDelivery, throttleLinkRequest } from './throttle.ts'

const JOB_NAME = 'links.request'

type RequestablePurpose = 'activation' | 'reset'

/**
 * Queues an anonymous request for a link. A job looks up the account later, so that neither the response nor its timing
 * reveals whether the account exists.
 */
export async function requestLink(
  app: App,
  networkAddress: string,
  purpose: RequestablePurpose,
  input: { identifier: string },
): Promise<void> {
  const { identifier } = validate(z.object({ identifier: singleLineText(254).min(1) }), input)
  if (listDeliverableKinds(app, purpose).length === 0) refuseCannotSend()
  await refuseLinkDuringTrial(app.db)
  await throttleLinkRequest(app, networkAddress, `${purpose} of ${toIdentifierKey(app, identifier)}`)
  await app.jobs.enqueue(app.db, JOB_NAME, { purpose, sealed: app.vault.encrypt(JOB_NAME, identifier) })
}

/** Matches the address that was typed. For any other identifier, it matches the contacts of that user. */
async function buildRecipientWhere(
  app: App,
  purpose: RequestablePurpose,
  identifier: string,
): Promise<Prisma.ContactWhereInput> {
  const address = parseContactAddress(app, identifier)
  if (address && purpose === 'activation') return { kind: address.kind, addressKey: nameKey(address.address) }
  const verified = address && (await findVerifiedContact(app.db, address))
  if (verified) return { id: verified.id }
  return { userId: (await findLoginUser(app, identifier))?.id ?? -1 }
}

async function deliverRequestedLink(
  app: App,
  purpose: RequestablePurpose,
  identifier: string,
): Promise<void> {
  // A user without a password belongs to a backend. A reset would let them log in after the backend has removed them.
  const eligible: Prisma.ContactWhereInput =
    purpose === 'activation'
      ? { user: { activationDueAt: { gt: app.now() } } }
      : { verifiedAt: { not: null }, user: { isActive: true, password: { isNot: null } } }
  const reachable = { kind: { in: listDeliverableKinds(app, purpose) } }
  const where = { AND: [eligible, reachable, await buildRecipientWhere(app, purpose, identifier)] }

  await app.change(ANONYMOUS, async (change) => {
    const found = await change.prisma.contact.findMany({
      where,
      include: { user: true },
      orderBy: [{ kind: 'asc' }, { id: 'asc' }],
    })
    const deliverable = found.filter(({ address }) => !isPlaceholderEmail(app, address))
    for (const contacts of Map.groupBy(deliverable, ({ userId }) => userId).values()) {
      const contact = contacts.find((each) => isPrimaryContact(each, each.user)) ?? contacts[0]
      if (contact && (await tryThrottleLinkDelivery(app, `${purpose} of ${contact.userId}`))) {
        await deliverLink(change, purpose, contact.user, contact)
      }
    }
  })
}

export const deliverRequestedLinks = (app: App): Job<{ purpose: RequestablePurpose; sealed: string }> => ({
  name: JOB_NAME,
  async run({ purpose, sealed }) {
    const identifier = app.vault.decrypt(JOB_NAME, sealed)
    if (identifier === undefined) throw new Error('The request was sealed with another secret key')
    if (!(await isTrial(app.db))) await deliverRequestedLink(app, purpose, identifier)
  },
})
