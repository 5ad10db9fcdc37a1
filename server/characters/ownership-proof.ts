// What follows when somebody proves that they own a character.
import type { Identity } from '@muster-auth/sdk'
import { notify } from '../notifications/notify.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { createCharacter, updateCharacter } from './manage.ts'

type OwnershipProof = NonNullable<Identity['character']>

/**
 * Removes the character from a user who has it under a different owner hash. The removal commits even if the login
 * that follows is refused.
 */
export async function releaseIfSold(
  app: App,
  actor: Actor,
  { id, ownerHash }: Pick<OwnershipProof, 'id' | 'ownerHash'>,
): Promise<void> {
  const where = { id, ownerId: { not: null }, ownerHash: { not: ownerHash } }
  if (!(await (app.currentChange() ?? app.db).prisma.character.findFirst({ where }))) return
  await app.change(actor, async (change) => {
    const { ownerId: userId, name } = (await change.prisma.character.findFirst({ where })) ?? {}
    if (!userId) return
    await updateCharacter(app, actor, { id, ownerId: null })
    const message = `${name} has moved to another EVE account, and is no longer one of your characters.`
    await notify(change, [{ userId, kind: 'character_lost', title: `${name} was removed`, message }])
  })
}

/**
 * Finds the user whom a proof logs in: the user who has the character under this owner hash (then `isLinked` is
 * true), or else the user who last had it under this hash. `linkingUserId` is the logged-in user who is adding the
 * character, if there is one.
 */
export async function findUserByProof(
  { prisma }: Db,
  { id, name, ownerHash }: OwnershipProof,
  linkingUserId: number | undefined,
): Promise<{ user: User; isLinked: boolean } | undefined> {
  const character = await prisma.character.findUnique({ where: { id }, include: { owner: true } })
  if (!character) return undefined
  const { owner } = character
  // Someone who logged in with an alt by mistake, and gave up, may still add it to their real account.
  const givesUpCharacter = (user: User) => linkingUserId !== undefined && user.isHalfRegistered
  if (owner && character.ownerHash === ownerHash)
    return givesUpCharacter(owner) ? undefined : { user: owner, isLinked: true }

  const record = await prisma.ownershipRecord.findFirst({
    where: { characterId: id, ownerHash },
    orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
    include: { user: true },
  })
  if (record && givesUpCharacter(record.user) && (!owner || owner.id === record.userId)) return undefined
  // An admin assigned the character to this owner. Without an owner hash, Muster cannot tell the owner from
  // somebody who has bought the character.
  if (owner && owner.id !== (linkingUserId ?? record?.userId)) {
    refuse(
      'character_unproven',
      `${name} is on an account that has not proved to own it. Log in to that account and add the character, or ask an admin.`,
    )
  }
  // A removed character may join another user, unless its last owner is deactivated.
  if (!record || (linkingUserId !== undefined && record.user.isActive)) return undefined
  return { user: record.user, isLinked: false }
}

export async function assignProvenCharacter(
  change: Change,
  userId: number,
  proof: OwnershipProof,
): Promise<void> {
  const isKnown = await change.prisma.character.findUnique({ where: { id: proof.id } })
  // The backend lends its authority, but adding the character is the user's own act.
  await (isKnown ? updateCharacter : createCharacter)(
    change.app,
    { ...change.actor, userId },
    {
      ...proof,
      ownerId: String(userId),
    },
  )
}
