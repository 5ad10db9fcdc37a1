// Requests to take an alt off an account, and the decisions on them. While a request waits, nothing about the
// character changes. The request is deleted whenever the character leaves the account.
import { z } from 'zod'
import { notify } from '../notifications/notify.ts'
import { assertAuthorityOver, assertAuthorityOverUser, beyondAuthority } from '../permissions/authority.ts'
import { permissionHolders } from '../permissions/holders.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { Permission } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Character, User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { multilineText, validateFields, type Optional } from '../platform/validation.ts'
import { updateCharacter } from './manage.ts'

/** Files a request and tells those who can decide it. Asking again changes nothing. */
export async function requestAltRemoval(change: Change, user: User, character: Character): Promise<void> {
  const { count } = await change.prisma.altRemovalRequest.createMany({
    data: { characterId: character.id, userId: user.id, createdAt: change.now },
    skipDuplicates: true,
  })
  if (count === 0) return

  const reviewers = await change.prisma.user.findMany({
    where: { ...permissionHolders('characters.manage' satisfies Permission), id: { not: user.id } },
    select: { id: true },
  })
  const notice = {
    kind: 'alt_removal_requested',
    title: `${user.username} asks to remove the alt ${character.name}`,
    message: 'The character stays on their account until somebody approves.',
  }
  await notify(
    change,
    reviewers.map(({ id }) => ({ ...notice, userId: id })),
  )
}

async function requireDecidableRequest(change: Change, characterId: string) {
  const { prisma, actor } = change
  const request = await prisma.altRemovalRequest.findUnique({
    where: { characterId },
    include: { character: true, user: true },
  })
  if (!request) notFound('request', 'characterId')
  if (request.userId === actor.userId && !actor.isSuperuser)
    beyondAuthority('Somebody else must decide your own request.')
  await assertAuthorityOverUser(change, request.userId)
  await assertAuthorityOver(change, { characters: true })
  return request
}

export function approveAltRemoval(app: App, actor: Actor, characterId: string): Promise<Character> {
  return app.change(actor, async (change) => {
    const { user, character } = await requireDecidableRequest(change, characterId)
    // An admin may have made it the main since the user asked.
    if (user.mainCharacterId === characterId) {
      refuse('main_character', `${character.name} is now the main of ${user.username}.`, 'characterId')
    }
    await notify(change, [
      {
        userId: user.id,
        kind: 'alt_removal_approved',
        title: `Your request to remove ${character.name} was approved`,
        message: `Approved by ${actor.name}. The character is no longer on your account.`,
      },
    ])
    const removed = await updateCharacter(app, actor, { id: characterId, ownerId: null })
    await change.prisma.ownershipRecord.updateMany({
      where: { characterId, userId: user.id, endedAt: change.now },
      data: { isOwnRemoval: true },
    })
    return removed
  })
}

export function rejectAltRemoval(
  app: App,
  actor: Actor,
  characterId: string,
  input: Optional<{ reason: string }>,
): Promise<Character> {
  const { reason } = validateFields(z.object({ reason: multilineText(2000).default('') }), input)
  return app.change(actor, async (change) => {
    const { userId, character } = await requireDecidableRequest(change, characterId)
    await change.prisma.altRemovalRequest.delete({ where: { characterId } })
    await notify(change, [
      {
        userId,
        kind: 'alt_removal_rejected',
        title: `Your request to remove ${character.name} was rejected`,
        message: reason ? `Rejected by ${actor.name}: ${reason}` : `Rejected by ${actor.name}.`,
      },
    ])
    return character
  })
}
