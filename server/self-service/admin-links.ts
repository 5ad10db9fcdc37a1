// A reset link that an admin has made acts for that admin, so it works only while they could make it again.
import { assertAuthorityOverUser } from '../permissions/authority.ts'
import {
  createTokenActor,
  createUserActor,
  loadEffectivePermissions,
  toTokenCredential,
} from '../permissions/effective-permissions.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import type { Change } from '../platform/change.ts'
import type { Link } from '../platform/database/generated/client.ts'
import { Refusal } from '../platform/errors.ts'

/**
 * Returns the end of the link's token: the creator's session generation, and the id of their API token if they used
 * one. The stored hash covers it, so whoever has the link cannot alter it.
 */
export async function buildCreatorSuffix({ prisma, actor: { userId, credential } }: Change): Promise<string> {
  const { sessionGeneration } = await prisma.user.findUniqueOrThrow({ where: { id: userId ?? -1 } })
  return credential?.kind === 'token' ? `.${sessionGeneration}.${credential.id}` : `.${sessionGeneration}`
}

export async function isCreatorStillAuthorized(change: Change, link: Link, token: string): Promise<boolean> {
  const actor = await findCreatorActor(change, link, token)
  if (!actor || !can(actor, 'users.manage')) return false
  try {
    await assertAuthorityOverUser({ ...change, actor }, link.userId)
    return true
  } catch (error) {
    if (error instanceof Refusal) return false
    throw error
  }
}

async function findCreatorActor(
  change: Change,
  { creatorId }: Link,
  token: string,
): Promise<Actor | undefined> {
  const { prisma, now } = change
  const [, sessionGeneration, apiTokenId] = token.split('.').map(Number)
  if (creatorId === null || sessionGeneration === undefined) return undefined
  if (!(await prisma.user.count({ where: { id: creatorId, isActive: true, sessionGeneration } })))
    return undefined
  const creator = (await loadEffectivePermissions(change, [creatorId])).get(creatorId)
  if (!creator) return undefined
  if (apiTokenId === undefined)
    return createUserActor(creator, { kind: 'session', id: '', expiresAt: null, isLimited: false })

  const apiToken = await prisma.apiToken.findUnique({
    where: { id: apiTokenId, OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] },
  })
  if (!apiToken) return undefined
  return createTokenActor(creator, toTokenCredential(apiToken), apiToken)
}
