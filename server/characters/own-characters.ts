// What members do with their own characters. Unlike an admin in manage.ts, a member needs no authority over the
// states and groups that this affects, because the rules decide where a member's own characters put them.
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { requestAltRemoval } from './removal-requests.ts'
import { writeCharacter, writeMainCharacter } from './write.ts'

/** Returns the actor's user, and refuses unless that user owns the character. */
async function requireOwner({ prisma, actor }: Change, characterId: string): Promise<User> {
  const where = { id: actor.userId ?? -1, characters: { some: { id: characterId } } }
  return (await prisma.user.findFirst({ where })) ?? notFound('character on your account', 'characterId')
}

export function changeOwnMain(app: App, actor: Actor, characterId: string): Promise<User> {
  return app.change(actor, async (change) => {
    const user = await requireOwner(change, characterId)
    if (user.mainCharacterId === characterId) return user
    // A main cannot be removed, so choosing it withdraws a request to remove it.
    await change.prisma.altRemovalRequest.deleteMany({ where: { characterId } })
    await writeMainCharacter(change, user.id, characterId)
    return change.prisma.user.findUniqueOrThrow({ where: { id: user.id } })
  })
}

/** Takes an alt off the actor's account, or files a request for that if the operator wants it approved. */
export function removeOwnAlt(app: App, actor: Actor, characterId: string): Promise<User> {
  return app.change(actor, async (change) => {
    const user = await requireOwner(change, characterId)
    if (user.mainCharacterId === characterId) {
      refuse('main_character', 'Make another character your main first.', 'characterId')
    }
    const character = await change.prisma.character.findUniqueOrThrow({ where: { id: characterId } })
    if (app.config.characters.altRemovalNeedsApproval) await requestAltRemoval(change, user, character)
    else await writeCharacter(change, character, { ownerId: null })
    return user
  })
}

export function withdrawAltRemoval(app: App, actor: Actor, characterId: string): Promise<User> {
  return app.change(actor, async (change) => {
    const user = await requireOwner(change, characterId)
    const { count } = await change.prisma.altRemovalRequest.deleteMany({ where: { characterId } })
    return count > 0 ? user : notFound('request', 'characterId')
  })
}
