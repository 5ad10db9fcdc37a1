import { z } from 'zod'
import { assertAuthorityOver, assertOutranks } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Character, OrganizationKind, User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { eveId, singleLineText, rowId, validate } from '../platform/validation.ts'
import { assignStates, statesTouched } from '../states/assign.ts'
import { organizationFields, saveOrganization } from './organizations.ts'

const characterFields = z.object({
  id: eveId,
  name: singleLineText(254).min(1),
  corporation: organizationFields,
  alliance: organizationFields.nullish(),
  faction: organizationFields.nullish(),
  ownerId: z.string().transform(rowId).nullish(),
  ownerHash: singleLineText(128).min(1).nullish(),
})

const characterChanges = characterFields.extend({
  name: characterFields.shape.name.nullish(),
  corporation: organizationFields.nullish(),
})

export function createCharacter(app: App, actor: Actor, input: z.input<typeof characterFields>) {
  const fields = validate(characterFields, input)
  return app.change(actor, async (change) => {
    const { id, name } = fields
    const { character } = change.prisma
    if (await character.findUnique({ where: { id } }))
      refuse('id_unique', `The character ${id} exists already.`, 'id')
    const corporationId = await saveOrganization(change, 'corporation', fields.corporation)
    return writeCharacter(change, await character.create({ data: { id, name, corporationId } }), fields)
  })
}

/** A field that is left out stays as it is. Null clears the alliance, faction, owner or owner hash. */
export function updateCharacter(app: App, actor: Actor, input: z.input<typeof characterChanges>) {
  const fields = validate(characterChanges, input)
  return app.change(actor, async (change) =>
    writeCharacter(change, await findCharacter(change, fields.id), fields),
  )
}

export function deleteCharacter(app: App, actor: Actor, id: string): Promise<string> {
  return app.change(actor, async (change) => {
    await writeCharacter(change, await findCharacter(change, id), { id, ownerId: null })
    await change.prisma.character.delete({ where: { id } })
    return id
  })
}

export function setMainCharacter(
  app: App,
  actor: Actor,
  userId: number,
  characterId: string | null,
): Promise<User> {
  return app.change(actor, async (change) => {
    await assertOutranks(change, userId)
    if (
      characterId !== null &&
      (await findCharacter(change, characterId, 'characterId')).ownerId !== userId
    ) {
      refuse('not_owner', 'A main character must be one that the user owns.', 'characterId')
    }
    await writeMain(change, userId, characterId)
    await reassign(change, [userId])
    return change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
  })
}

async function findCharacter({ prisma }: Change, id: string, field = 'id'): Promise<Character> {
  return (await prisma.character.findUnique({ where: { id } })) ?? notFound('character', field)
}

async function writeCharacter(change: Change, before: Character, fields: z.output<typeof characterChanges>) {
  const { id } = before
  const ownerId = fields.ownerId === undefined ? before.ownerId : fields.ownerId
  const hasNewOwner = ownerId !== before.ownerId
  // A hash proves one owner's claim, and does not pass to the next.
  const ownerHash =
    fields.ownerHash === undefined && !hasNewOwner ? before.ownerHash : (fields.ownerHash ?? null)
  const owners = [...new Set([before.ownerId, ownerId])].filter((owner) => owner !== null)
  for (const owner of owners) await assertOutranks(change, owner, 'ownerId')

  const idOf = async (kind: OrganizationKind) => fields[kind] && saveOrganization(change, kind, fields[kind])
  const character = await change.prisma.character.update({
    where: { id },
    data: {
      name: fields.name ?? undefined,
      corporationId: (await idOf('corporation')) ?? undefined,
      allianceId: await idOf('alliance'),
      factionId: await idOf('faction'),
      ownerId,
      ownerHash,
    },
  })

  if (hasNewOwner) await handOver(change, character)
  if (ownerId !== null && (hasNewOwner || ownerHash !== before.ownerHash)) {
    await change.prisma.ownershipRecord.create({
      data: { characterId: id, userId: ownerId, ownerHash, createdAt: change.now },
    })
  }
  if (owners.length === 0) change.emit({ type: 'unowned_character_changed', data: { characterId: id } })
  for (const userId of owners) change.emit({ type: 'characters_changed', userId, data: { characterId: id } })
  if (owners.length > 0) await reassign(change, owners)
  return character
}

/** The old owner loses it as their main. The new one gets it as theirs if it is their only character. */
async function handOver(change: Change, { id, ownerId }: Character): Promise<void> {
  const { user, character } = change.prisma
  const formerOwner = await user.findUnique({ where: { mainCharacterId: id } })
  if (formerOwner) await writeMain(change, formerOwner.id, null)
  if (ownerId !== null && (await character.count({ where: { ownerId } })) === 1)
    await writeMain(change, ownerId, id)
}

async function writeMain(change: Change, userId: number, characterId: string | null): Promise<void> {
  await change.prisma.user.update({ where: { id: userId }, data: { mainCharacterId: characterId } })
  change.emit({ type: 'main_character_changed', userId, data: { characterId } })
}

async function reassign(change: Change, userIds: number[]): Promise<void> {
  const moves = await assignStates(change, userIds)
  await assertAuthorityOver(change, { characters: true, stateIds: statesTouched(moves) })
}
