import { z } from 'zod'
import { keyOf, readAddress } from '../accounts/addresses.ts'
import { findLoginUser, identifierKey } from '../accounts/identifiers.ts'
import { findVerified } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import { ANONYMOUS } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import type { Job } from '../platform/jobs.ts'
import { singleLineText, validate } from '../platform/validation.ts'
import { isPrimary } from './contacts.ts'
import { mayBeSentLink, throttleLinks } from './limits.ts'
import { cannotSend, deliverLink, reachableKinds } from './links.ts'

const JOB = 'links.request'

type Purpose = 'activation' | 'reset'

/**
 * Takes a stranger's request for a link. The account is looked for only later, in the background, so that neither
 * the answer nor the time that it takes can tell whether there is one.
 */
export async function requestLink(
  app: App,
  from: string,
  purpose: Purpose,
  input: { identifier: string },
): Promise<void> {
  const { identifier } = validate(z.object({ identifier: singleLineText(254).min(1) }), input)
  if (reachableKinds(app, purpose).length === 0) cannotSend()
  await throttleLinks(app, from, `${purpose} of ${identifierKey(app, identifier)}`)
  await app.jobs.enqueue(app.db, JOB, { purpose, sealed: app.vault.seal(JOB, identifier) })
}

/** The address that was typed or else, for a name, the user's own. */
async function contactsMeant(
  app: App,
  purpose: Purpose,
  identifier: string,
): Promise<Prisma.ContactWhereInput> {
  const address = readAddress(app, identifier)
  if (address && (purpose === 'activation' || (await findVerified(app.db, address)))) return keyOf(address)
  return { userId: (await findLoginUser(app, identifier))?.id ?? -1 }
}

async function answerRequest(app: App, purpose: Purpose, identifier: string): Promise<void> {
  const eligible: Prisma.ContactWhereInput =
    purpose === 'activation'
      ? { user: { activationDueAt: { gt: app.now() } } }
      : // Without a password the user belongs to a backend, and a reset would let them outlive their place in it.
        { verifiedAt: { not: null }, user: { isActive: true, password: { isNot: null } } }
  const reachable = { kind: { in: reachableKinds(app, purpose) } }
  const where = { AND: [eligible, reachable, await contactsMeant(app, purpose, identifier)] }

  await app.change(ANONYMOUS, async (change) => {
    const found = await change.prisma.contact.findMany({
      where,
      include: { user: true },
      orderBy: [{ kind: 'asc' }, { id: 'asc' }],
    })
    const real = found.filter(({ address }) => !isPlaceholderEmail(app, address))
    for (const contacts of Map.groupBy(real, ({ userId }) => userId).values()) {
      const contact = contacts.find((each) => isPrimary(each, each.user)) ?? contacts[0]
      if (contact && (await mayBeSentLink(app, `${purpose} of ${contact.userId}`))) {
        await deliverLink(change, purpose, contact.user, contact)
      }
    }
  })
}

export const answerLinkRequests = (app: App): Job<{ purpose: Purpose; sealed: string }> => ({
  name: JOB,
  async run({ purpose, sealed }) {
    const identifier = app.vault.open(JOB, sealed)
    if (identifier === undefined) throw new Error('The request was sealed with another secret key')
    await answerRequest(app, purpose, identifier)
  },
})
