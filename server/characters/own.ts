// What members do with their own characters.
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { setMainCharacter, updateCharacter } from './manage.ts'

/** Where their own characters put a member is for the rules to say, so they need no authority over those. */
const entitled = (actor: Actor): Actor => ({ ...actor, isSuperuser: true })

async function findOwner({ prisma, actor }: Change, characterId: string): Promise<User> {
  const where = { id: actor.userId ?? -1, characters: { some: { id: characterId } } }
  return (await prisma.user.findFirst({ where })) ?? notFound('character on your account', 'characterId')
}

export function changeOwnMain(app: App, actor: Actor, characterId: string): Promise<User> {
  return app.change(actor, async (change) => {
    const user = await findOwner(change, characterId)
    return user.mainCharacterId === characterId
      ? user
      : setMainCharacter(app, entitled(actor), user.id, characterId)
  })
}

export function removeOwnAlt(app: App, actor: Actor, characterId: string): Promise<User> {
  return app.change(actor, async (change) => {
    const user = await findOwner(change, characterId)
    if (user.mainCharacterId === characterId) {
      refuse('main_character', 'Make another character your main first.', 'characterId')
    }
    await updateCharacter(app, entitled(actor), { id: characterId, ownerId: null })
    return user
  })
}
