// The writes that admins and members share. Nothing here checks the actor's authority: the callers do that.
import type { Change } from '../platform/change.ts'
import type { Character, OrganizationKind } from '../platform/database/generated/client.ts'
import { getDirectOrigin } from '../platform/events/origin.ts'
import { assignStatesAfter } from '../states/assign.ts'
import type { StateMove } from '../states/weigh-moves.ts'
import { saveOrganization, type OrganizationFields } from './organizations.ts'

/** A field that is left out stays as it is. Null clears the alliance, faction, owner or owner hash. */
export interface CharacterUpdate {
  readonly name?: string | null
  readonly corporation?: OrganizationFields | null
  readonly alliance?: OrganizationFields | null
  readonly faction?: OrganizationFields | null
  readonly ownerId?: number | null
  readonly ownerHash?: string | null
}

/** The users whom an update affects: the character's current owner and its new owner. */
export const listAffectedOwnerIds = (before: Character, update: CharacterUpdate): number[] =>
  [...new Set([before.ownerId, update.ownerId])].filter((id) => id != null)

/** Updates a character, and then the main characters and states of its old and new owner. */
export async function writeCharacter(
  change: Change,
  before: Character,
  update: CharacterUpdate,
): Promise<{ character: Character; stateMoves: StateMove[] }> {
  const ownerIds = listAffectedOwnerIds(before, update)
  const stateMoves = await assignStatesAfter(change, ownerIds, () => saveCharacter(change, before, update))
  return {
    character: await change.prisma.character.findUniqueOrThrow({ where: { id: before.id } }),
    stateMoves,
  }
}

async function saveCharacter(change: Change, before: Character, update: CharacterUpdate): Promise<void> {
  const { id } = before
  const ownerId = update.ownerId === undefined ? before.ownerId : update.ownerId
  const hasNewOwner = ownerId !== before.ownerId
  // An owner hash proves the claim of one owner, so the next owner does not inherit it.
  const ownerHash =
    update.ownerHash === undefined && !hasNewOwner ? before.ownerHash : (update.ownerHash ?? null)

  const saveIfGiven = async (kind: OrganizationKind) =>
    update[kind] && saveOrganization(change, kind, update[kind])
  const character = await change.prisma.character.update({
    where: { id },
    data: {
      name: update.name ?? undefined,
      corporationId: (await saveIfGiven('corporation')) ?? undefined,
      allianceId: await saveIfGiven('alliance'),
      factionId: await saveIfGiven('faction'),
      ownerId,
      ownerHash,
    },
  })

  if (hasNewOwner) {
    await endOwnership(change, before)
    await updateMainsAfterTransfer(change, character)
  }
  if (ownerId !== null && (hasNewOwner || ownerHash !== before.ownerHash)) {
    await change.prisma.ownershipRecord.create({
      data: { characterId: id, userId: ownerId, ownerHash, createdAt: change.now },
    })
  }

  const ownerIds = listAffectedOwnerIds(before, update)
  const data = { characterId: id }
  if (ownerIds.length === 0) change.emit({ type: 'unowned_character_changed', data })
  for (const userId of ownerIds) {
    change.emit({ type: 'characters_changed', userId, data, origin: getDirectOrigin(change.actor, userId) })
  }
}

/** Sets a user's main character, and moves the user to the state that follows from it. */
export function writeMainCharacter(
  change: Change,
  userId: number,
  characterId: string | null,
): Promise<StateMove[]> {
  return assignStatesAfter(change, [userId], () => saveMainCharacterId(change, userId, characterId))
}

/** Records that a character has left its owner's account. An imported owner may have no record yet. */
async function endOwnership({ prisma, actor, now }: Change, { id, ownerId, ownerHash }: Character) {
  if (ownerId === null) return
  const where = { characterId: id, userId: ownerId }
  // Without a credential, a backend or a plugin acts in the user's name, as when it reports a sale.
  const isOwnRemoval = actor.userId === ownerId && actor.credential !== null
  const data = { endedAt: now, endedBy: actor.name, isOwnRemoval }
  const { count } = await prisma.ownershipRecord.updateMany({ where: { ...where, endedAt: null }, data })
  if (count === 0)
    await prisma.ownershipRecord.create({ data: { ...where, ...data, ownerHash, createdAt: now } })
  await prisma.altRemovalRequest.deleteMany({ where })
}

/** The character stops being the old owner's main. It becomes the new owner's main if they have no other character. */
async function updateMainsAfterTransfer(change: Change, { id, ownerId }: Character): Promise<void> {
  const { user, character } = change.prisma
  const formerOwner = await user.findUnique({ where: { mainCharacterId: id } })
  if (formerOwner) await saveMainCharacterId(change, formerOwner.id, null)
  if (ownerId !== null && (await character.count({ where: { ownerId } })) === 1)
    await saveMainCharacterId(change, ownerId, id)
}

async function saveMainCharacterId(
  change: Change,
  userId: number,
  characterId: string | null,
): Promise<void> {
  await change.prisma.user.update({ where: { id: userId }, data: { mainCharacterId: characterId } })
  change.emit({
    type: 'main_character_changed',
    userId,
    data: { characterId },
    origin: getDirectOrigin(change.actor, userId),
  })
}
