import { toPluginUser } from '../accounts/plugin-user.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Contact, ContactKind, LinkPurpose, User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { canSendLink, sendLink, type LinkHook } from '../platform/plugins/hooks.ts'
import { hashSecret, randomSecret } from '../platform/secrets.ts'
import { HOUR, addMilliseconds } from '../platform/time.ts'
import { buildCreatorSuffix, isCreatorStillAuthorized } from './admin-links.ts'

/** A token of 144 bits cannot be guessed, and is short enough for a text message. */
const TOKEN_BYTES = 18

const PURPOSES = {
  activation: { hook: 'verify', invalid: 'activation_link_invalid' },
  verification: { hook: 'verify', invalid: 'verification_link_invalid' },
  reset: { hook: 'reset_password', invalid: 'reset_password_link_invalid' },
} as const

/** The actor that the history shows for a change that was made by following a link. */
export const LINK_ACTOR: Actor = { ...ANONYMOUS, name: 'link' }

export interface IssuedLink {
  readonly url: string
  readonly expiresAt: Date
}

const getLinkHook = (purpose: LinkPurpose, kind: ContactKind): LinkHook => `${PURPOSES[purpose].hook}_${kind}`

/** The kinds of address to which some plugin sends these links. */
export const listDeliverableKinds = (app: App, purpose: LinkPurpose): ContactKind[] =>
  (['email', 'phone'] as const).filter((kind) => canSendLink(app, getLinkHook(purpose, kind)))

export const refuseCannotSend = (): never =>
  refuse('cannot_send', 'This server is not set up to send that link. Ask an admin.')

/**
 * The URL never uses a request's Host header, because a stranger could set that header to get the token sent to their
 * own site.
 */
function buildLinkUrl({ config, listeningUrl }: App, purpose: LinkPurpose, token: string): string {
  const base = config.frontend.url?.replace(/\/+$/, '') ?? config.publicUrl ?? listeningUrl
  return base + config.frontend[`${purpose}Route`].replaceAll('{token}', token)
}

/**
 * Creates a link, and stores only the hash of its token. A link to a contact is deleted with that contact. A link
 * without a contact is the actor's to pass on.
 */
export async function issueLink(
  change: Change,
  purpose: LinkPurpose,
  user: User,
  contact?: Contact,
): Promise<IssuedLink> {
  const token = randomSecret(TOKEN_BYTES) + (contact ? '' : await buildCreatorSuffix(change))
  const origin = contact ? { contactId: contact.id } : { creatorId: change.actor.userId }
  const hours = change.app.config.accounts.links[`${purpose}Hours`]
  const expiresAt = user.activationDueAt ?? addMilliseconds(change.now, hours * HOUR)
  await change.prisma.link.create({
    data: { secretHash: hashSecret(token), purpose, userId: user.id, ...origin, expiresAt },
  })
  return { url: buildLinkUrl(change.app, purpose, token), expiresAt }
}

/** Creates a link and passes it to the plugins that can deliver it. Does nothing if there is no such plugin. */
export async function deliverLink(
  change: Change,
  purpose: LinkPurpose,
  user: User,
  contact: Contact,
): Promise<void> {
  const hook = getLinkHook(purpose, contact.kind)
  if (!canSendLink(change.app, hook)) return
  const { url: link, expiresAt } = await issueLink(change, purpose, user, contact)
  const activates = purpose === 'activation'
  await sendLink(change, hook, {
    user: toPluginUser(user),
    address: contact.address,
    link,
    expiresAt,
    activates,
  })
}

/** Returns the valid link for a token, or refuses. Call this again inside the change that uses the link. */
export async function loadValidLink(app: App, purpose: LinkPurpose, input: string) {
  const token = input.trim()
  const link = await (app.currentChange() ?? app.db).prisma.link.findUnique({
    where: {
      secretHash: hashSecret(token),
      purpose,
      expiresAt: { gt: app.now() },
      user: { OR: [{ isActive: true }, { activationDueAt: { not: null } }] },
    },
    include: { user: true },
  })
  const isValid =
    link &&
    (link.contactId !== null ||
      (await app.change(LINK_ACTOR, (change) => isCreatorStillAuthorized(change, link, token))))
  return isValid
    ? link
    : refuse(PURPOSES[purpose].invalid, 'The link is wrong, used or expired. Ask for a new one.', 'token')
}
