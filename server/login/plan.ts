// Compares an account with a backend's word. It only reads, so a login that changes nothing waits for no change.
import type { Identity } from '@muster-auth/sdk'
import { isEqual, omit } from 'es-toolkit'
import { findVerifiedContact } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import type { ProfileFields } from '../accounts/profile.ts'
import { outdatedCharacters } from '../characters/affiliations.ts'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import type { Identity as Link, User } from '../platform/database/generated/client.ts'
import { nameKey } from '../platform/validation.ts'
import type { Backend } from './chain.ts'
import { planMirror, type MirrorPlan } from './mirror.ts'

export interface Account {
  readonly user: User
  /** Whether the identity, or its character, is on the account already. */
  readonly isLinked: boolean
  readonly link?: Pick<Link, 'username' | 'attributes' | 'deactivatedIn'>
}

/** What must be written. Each part is undefined if it is as it should be, or cannot be made so. */
export interface AccountDiff {
  readonly link: true | undefined
  readonly profile: ProfileFields | undefined
  readonly email: string | undefined
  readonly isActive: boolean | undefined
  readonly groups: MirrorPlan | undefined
}

export const isEmptyDiff = (plan: AccountDiff): boolean =>
  Object.values(plan).every((part) => part === undefined)

/** Whether the plan costs the user any access. */
export const removesAccess = ({ isActive, profile, groups }: AccountDiff): boolean =>
  isActive === false || profile?.isSuperuser === false || Boolean(groups?.leave.length)

/** The address, unless it is a placeholder or another user's. */
export async function claimableEmail(
  app: App,
  db: Db,
  address: string | undefined,
  userId?: number,
): Promise<string | undefined> {
  if (!address || isPlaceholderEmail(app, address)) return undefined
  const holder = await findVerifiedContact(db, { kind: 'email', address })
  return holder && holder.userId !== userId ? undefined : address
}

export async function diffAccount(
  app: App,
  db: Db,
  backend: Backend,
  account: Account,
  given: Identity,
): Promise<AccountDiff> {
  const { user, link } = account
  const identity = await sparingLastSuperuser(app, db, user, given)
  const { updateUsers = true } = backend.definition

  const fields = [
    ...(updateUsers ? (['firstName', 'lastName', 'language'] as const) : []),
    ...(['isStaff', 'isSuperuser'] as const),
  ]
  const differing = fields.filter((field) => identity[field] !== undefined && identity[field] !== user[field])
  const hasNewEmail = updateUsers && nameKey(identity.email ?? '') !== nameKey(user.email ?? '')
  const mayFlip = user.isActive || link?.deactivatedIn === user.sessionGeneration

  return {
    link: (await isLinkCurrent(db, account, identity)) ? undefined : true,
    profile:
      differing.length > 0
        ? Object.fromEntries(differing.map((field) => [field, identity[field]]))
        : undefined,
    email: hasNewEmail ? await claimableEmail(app, db, identity.email, user.id) : undefined,
    isActive: mayFlip && identity.isActive !== user.isActive ? identity.isActive : undefined,
    groups: identity.groups && (await planMirror(db, backend, user, identity.groups)),
  }
}

async function isLinkCurrent(
  db: Db,
  { isLinked, link }: Account,
  { character, username, attributes }: Identity,
) {
  if (!isLinked) return false
  if (character) return (await outdatedCharacters(db, [omit(character, ['ownerHash'])])).length === 0
  return link?.username === username && (!attributes || isEqual(attributes, link.attributes))
}

/** No backend can leave the installation without a superuser. */
async function sparingLastSuperuser({ log }: App, db: Db, user: User, identity: Identity): Promise<Identity> {
  const isDeposed =
    user.isSuperuser && user.isActive && (identity.isActive === false || identity.isSuperuser === false)
  if (!isDeposed || (await db.prisma.user.count({ where: { isSuperuser: true, isActive: true } })) > 1)
    return identity
  log.warn({ userId: user.id }, 'A backend would depose the last superuser, who is left as they are')
  return omit(identity, ['isActive', 'isSuperuser'])
}
