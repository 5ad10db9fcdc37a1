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

/** Takes the character from an account that holds it under another owner hash. This stands whatever comes next. */
export async function releaseIfSold(
  app: App,
  actor: Actor,
  { id, name, ownerHash }: OwnershipProof,
): Promise<void> {
  const where = { id, ownerId: { not: null }, ownerHash: { not: ownerHash } }
  if (!(await app.db.prisma.character.findFirst({ where }))) return
  await app.change(actor, async (change) => {
    const userId = (await change.prisma.character.findFirst({ where }))?.ownerId
    if (!userId) return
    await updateCharacter(app, actor, { id, ownerId: null })
    const message = `${name} has moved to another EVE account, and is no longer one of your characters.`
    await notify(change, [{ userId, kind: 'character_lost', title: `${name} was removed`, message }])
  })
}

/**
 * The account that a proof opens: the one that has the character under this owner hash, or last had it so.
 * `isLinked` tells which. `linkTo` is the user who is logged in and adding it, if any.
 */
export async function accountOfProof(
  { prisma }: Db,
  { id, name, ownerHash }: OwnershipProof,
  linkingUserId: number | undefined,
): Promise<{ user: User; isLinked: boolean } | undefined> {
  const character = await prisma.character.findUnique({ where: { id }, include: { owner: true } })
  if (!character) return undefined
  const { owner } = character
  if (owner && character.ownerHash === ownerHash) return { user: owner, isLinked: true }

  const record = await prisma.ownershipRecord.findFirst({
    where: { characterId: id, ownerHash },
    orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
    include: { user: true },
  })
  // An admin's word gave it to that account. Without a hash, nothing tells its holder from a buyer.
  if (owner && owner.id !== (linkingUserId ?? record?.userId)) {
    refuse(
      'character_unproven',
      `${name} is on an account that has not proved to own it. Log in to that account and add the character, or ask an admin.`,
    )
  }
  // A character that was removed is free to join another account, but not to escape a deactivated one.
  if (!record || (linkingUserId !== undefined && record.user.isActive)) return undefined
  return { user: record.user, isLinked: false }
}

export async function giveCharacter(change: Change, userId: number, proof: OwnershipProof): Promise<void> {
  const isKnown = await change.prisma.character.findUnique({ where: { id: proof.id } })
  await (isKnown ? updateCharacter : createCharacter)(change.app, change.actor, {
    ...proof,
    ownerId: String(userId),
  })
}
