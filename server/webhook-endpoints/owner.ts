// An endpoint reads events with the rights of its owner, as they are when each message is sent.
import { createUserActor, loadEffectivePermissions } from '../permissions/effective-permissions.ts'
import { ANONYMOUS, can, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { WebhookEndpoint } from '../platform/database/generated/client.ts'
import { createContext, type Caller, type Context } from '../platform/graphql/context.ts'
import { findTokenActorByHash } from '../sessions/actors.ts'
import { listUnreadableTypes } from './event-types.ts'

type Owner = Pick<WebhookEndpoint, 'ownerId' | 'ownerTokenId' | 'ownerBackendId'>

/** An endpoint outlives a session, but neither outlives nor exceeds a token. */
export const toEndpointOwner = ({ userId, credential }: Actor): Owner => ({
  ownerId: userId,
  ownerTokenId: credential?.kind === 'token' ? Number(credential.id) : null,
  ownerBackendId: credential?.backend ?? null,
})

async function findOwnerActor(app: App, { ownerId, ownerTokenId, ownerBackendId }: Owner) {
  if (ownerId === null) return undefined
  if (ownerTokenId !== null) {
    const token = await app.db.prisma.apiToken.findUnique({ where: { id: ownerTokenId, userId: ownerId } })
    return token ? findTokenActorByHash(app, token.secretHash) : undefined
  }
  const user = (await loadEffectivePermissions(app.db, [ownerId])).get(ownerId)
  const backend = ownerBackendId ?? undefined
  return user?.isActive
    ? createUserActor(user, { kind: 'request', id: '', backend, expiresAt: null, isLimited: false })
    : undefined
}

/** Returns the context in which the owner reads events, and the reason why they may no longer do so, if there is one. */
export async function loadOwnerContext(
  app: App,
  endpoint: WebhookEndpoint,
): Promise<{ context: Context; problem: string | undefined }> {
  const caller: Caller = {
    address: '',
    headers: new Headers(),
    isForeign: false,
    authorization: undefined,
    disconnect: () => undefined,
    disconnected: new AbortController().signal,
  }
  const authenticate = async () => (await findOwnerActor(app, endpoint)) ?? ANONYMOUS
  const context = await createContext(app, authenticate, caller, { isCounted: true })
  return { context, problem: await findOwnerProblem(context, endpoint) }
}

async function findOwnerProblem(context: Context, endpoint: WebhookEndpoint): Promise<string | undefined> {
  const { actor } = context
  if (actor.userId === null)
    return "Its owner's account or API token has ended, or the account was recovered."
  if (!can(actor, 'webhook_endpoints.manage'))
    return 'Its owner no longer has the permission webhook_endpoints.manage.'
  const types = await listUnreadableTypes(context, endpoint)
  return types.length > 0 ? `Its owner may no longer read these events: ${types.join(', ')}.` : undefined
}
