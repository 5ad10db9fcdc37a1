import { z } from 'zod'
import { toContactKey, parseContactAddress } from '../accounts/addresses.ts'
import { findLoginUser, toIdentifierKey } from '../accounts/identifiers.ts'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import { ANONYMOUS } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import type { Job } from '../platform/jobs.ts'
import { singleLineText, validate } from '../platform/validation.ts'
import { isPrimaryContact } from './contacts.ts'
import { refuseCannotSend, deliverLink, listDeliverableKinds } from './links.ts'
import { tryThrottleLinkDelivery, throttleLinkRequest } from './throttle.ts'

const JOB_NAME = 'links.request'

type RequestablePurpose = 'activation' | 'reset'

/**
 * Takes a stranger's request for a link. The account is looked for only later, in the background, so that neither
 * the answer nor the time that it takes can tell whether there is one.
 */
export async function requestLink(
  app: App,
  networkAddress: string,
  purpose: RequestablePurpose,
  input: { identifier: string },
): Promise<void> {
  const { identifier } = validate(z.object({ identifier: singleLineText(254).min(1) }), input)
  if (listDeliverableKinds(app, purpose).length === 0) refuseCannotSend()
  await throttleLinkRequest(app, networkAddress, `${purpose} of ${toIdentifierKey(app, identifier)}`)
  await app.jobs.enqueue(app.db, JOB_NAME, { purpose, sealed: app.vault.seal(JOB_NAME, identifier) })
}

/** The address that was typed or else, for a name, the user's own. */
async function buildRecipientWhere(
  app: App,
  purpose: RequestablePurpose,
  identifier: string,
): Promise<Prisma.ContactWhereInput> {
  const address = parseContactAddress(app, identifier)
  if (address && (purpose === 'activation' || (await findVerifiedContact(app.db, address))))
    return toContactKey(address)
  return { userId: (await findLoginUser(app, identifier))?.id ?? -1 }
}

async function deliverRequestedLink(
  app: App,
  purpose: RequestablePurpose,
  identifier: string,
): Promise<void> {
  const eligible: Prisma.ContactWhereInput =
    purpose === 'activation'
      ? { user: { activationDueAt: { gt: app.now() } } }
      : // Without a password the user belongs to a backend, and a reset would let them outlive their place in it.
        { verifiedAt: { not: null }, user: { isActive: true, password: { isNot: null } } }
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
    const identifier = app.vault.open(JOB_NAME, sealed)
    if (identifier === undefined) throw new Error('The request was sealed with another secret key')
    await deliverRequestedLink(app, purpose, identifier)
  },
})
