import type { Identity } from '@muster-auth/sdk'
import { replaceEmails } from '../accounts/primary-email.ts'
import { writeProfile } from '../accounts/profile.ts'
import { setUserActive } from '../accounts/users.ts'
import { updateAffiliations } from '../characters/affiliations.ts'
import { giveCharacter } from '../characters/proof.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import type { Backend } from './chain.ts'
import { applyMirror, planMirror } from './mirror.ts'
import { diffAccount, type Account } from './plan.ts'

/** Brings an account into line with what a backend says, and returns the user as they then are. */
export async function applyIdentity(
  change: Change,
  backend: Backend,
  account: Account,
  identity: Identity,
): Promise<User> {
  const { app, actor, prisma } = change
  const userId = account.user.id
  const plan = await diffAccount(app, change, backend, account, identity)

  if (plan.link) await saveLink(change, backend, account, identity)
  if (plan.profile) await writeProfile(change, userId, plan.profile)
  if (plan.email) await replaceEmails(change, [{ userId, email: plan.email }])
  if (plan.isActive !== undefined) {
    const { sessionGeneration } = await setUserActive(app, actor, userId, plan.isActive)
    const data = { deactivatedIn: plan.isActive ? null : sessionGeneration }
    await prisma.identity.updateMany({ where: { userId, backendId: backend.id }, data })
  }

  const user = await prisma.user.findUniqueOrThrow({ where: { id: userId } })
  // Another state opens and closes other groups.
  const isMoved = user.stateId !== account.user.stateId
  const groups =
    isMoved && identity.groups ? await planMirror(change, backend, user, identity.groups) : plan.groups
  if (groups) await applyMirror(change, backend, userId, groups)
  return user
}

async function saveLink(
  change: Change,
  { id: backendId }: Backend,
  { user, isLinked }: Account,
  identity: Identity,
): Promise<void> {
  const { character, externalId, username, attributes } = identity
  if (character)
    return isLinked ? updateAffiliations(change, [character]) : giveCharacter(change, user.id, character)

  await change.query(
    `INSERT INTO identities AS old (backend_id, external_id, user_id, username, attributes, created_at)
     VALUES ($1, $2, $3, $4, coalesce($5::jsonb, '{}'), $6)
     ON CONFLICT (backend_id, external_id) DO UPDATE SET username = $4, attributes = coalesce($5, old.attributes)`,
    [backendId, externalId, user.id, username, attributes && JSON.stringify(attributes), change.now],
  )
  change.emit({ type: 'identities_changed', userId: user.id, data: { backendId } })
}
