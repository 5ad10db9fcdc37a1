// Creating, editing and deleting anyone's characters. Each function checks the actor's authority.
import { z } from 'zod'
import { notifyLoginMethodAdded } from '../accounts/login-methods.ts'
import { assertRecentLogin } from '../accounts/recent-login.ts'
import { assertAuthorityOver, assertAuthorityOverUser, beyondAuthority } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Character, User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { eveId, singleLineText, rowId, validate } from '../platform/validation.ts'
import { getAffectedStateIds } from '../states/assign.ts'
import type { StateMove } from '../states/weigh-moves.ts'
import { organizationFields, saveOrganization } from './organizations.ts'
import { listAffectedOwnerIds, writeCharacter, writeMainCharacter, type CharacterUpdate } from './write.ts'

const characterFields = z.object({
  id: eveId,
  name: singleLineText(254).min(1),
  corporation: organizationFields,
  alliance: organizationFields.nullish(),
  faction: organizationFields.nullish(),
  ownerId: z.string().transform(rowId).nullish(),
  ownerHash: singleLineText(128).min(1).nullish(),
})

const characterUpdateFields = characterFields.extend({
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
    return writeWithAuthority(change, await character.create({ data: { id, name, corporationId } }), fields)
  })
}

/** A field that is left out stays as it is. Null clears the alliance, faction, owner or owner hash. */
export function updateCharacter(app: App, actor: Actor, input: z.input<typeof characterUpdateFields>) {
  const fields = validate(characterUpdateFields, input)
  return app.change(actor, async (change) =>
    writeWithAuthority(change, await requireCharacter(change, fields.id), fields),
  )
}

export function deleteCharacter(app: App, actor: Actor, id: string): Promise<string> {
  return app.change(actor, async (change) => {
    await writeWithAuthority(change, await requireCharacter(change, id), { ownerId: null })
    // The records of a character's former owners are deleted with it.
    if (await change.prisma.ownershipRecord.count({ where: { characterId: id, userId: actor.userId ?? -1 } }))
      assertCanShedOwnCharacter(change)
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
    await assertAuthorityOverUser(change, userId)
    if (
      characterId !== null &&
      (await requireCharacter(change, characterId, 'characterId')).ownerId !== userId
    ) {
      refuse('not_owner', 'A main character must be one that the user owns.', 'characterId')
    }
    const stateMoves = await writeMainCharacter(change, userId, characterId)
    await assertAuthorityOverEffects(change, stateMoves)
    return change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
  })
}

async function requireCharacter({ prisma }: Change, id: string, field = 'id'): Promise<Character> {
  return (await prisma.character.findUnique({ where: { id } })) ?? notFound('character', field)
}

/** Writes a character, and refuses unless the actor has authority over its owners and over the effects on them. */
async function writeWithAuthority(
  change: Change,
  before: Character,
  update: CharacterUpdate,
): Promise<Character> {
  const changes = (field: 'ownerId' | 'ownerHash') =>
    update[field] !== undefined && update[field] !== before[field]
  // With another owner hash, the next login with the character would count as a sale.
  if (
    before.ownerId === change.actor.userId &&
    before.ownerId !== null &&
    (changes('ownerId') || changes('ownerHash'))
  )
    assertCanShedOwnCharacter(change)
  const ownerIds = listAffectedOwnerIds(before, update)
  for (const ownerId of ownerIds) await assertAuthorityOverUser(change, ownerId, 'ownerId')
  const { character, stateMoves } = await writeCharacter(change, before, update)
  if (ownerIds.length > 0) await assertAuthorityOverEffects(change, stateMoves)

  // A login that brings a character is made in the backend's name, and has its own checks and its own notice.
  const isNewProof = character.ownerHash !== null && (changes('ownerId') || changes('ownerHash'))
  if (isNewProof && character.ownerId !== null && change.actor.credential !== null) {
    assertRecentLogin(change.app, change.actor)
    await notifyLoginMethodAdded(change, character.ownerId, `The character ${character.name}`)
  }
  return character
}

function assertCanShedOwnCharacter({ app, actor }: Change): void {
  if (!actor.isSuperuser && app.config.characters.altRemovalNeedsApproval) {
    beyondAuthority('Somebody else must approve the removal of your own character.')
  }
}

/** This check follows the write, because only then are the state moves known. A refusal rolls the write back. */
function assertAuthorityOverEffects(change: Change, stateMoves: readonly StateMove[]): Promise<void> {
  return assertAuthorityOver(change, { characters: true, stateIds: getAffectedStateIds(stateMoves) })
}
