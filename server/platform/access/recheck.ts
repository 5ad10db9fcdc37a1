// A request is admitted before it waits for the lock, and its caller may lose access while it waits.
import type { App } from '../app.ts'
import type { Db } from '../database/client.ts'
import { refuse } from '../errors.ts'
import { ANONYMOUS, hasPermission, type Actor } from './actor.ts'

/** Reads what a caller's credential stands for now, in one statement. Returns undefined if it is no longer valid. */
export type ReloadActor = (app: App, db: Db, actor: Actor) => Promise<Actor | undefined>

function keepsAllRights(admitted: Actor, current: Actor): boolean {
  const [before, now] = [admitted.groupLimit?.actor ?? admitted, current.groupLimit?.actor ?? current]
  return (
    now.isSuperuser ||
    (!before.isSuperuser &&
      before.permissions.values().every((permission) => hasPermission(now, permission)) &&
      admitted.ledGroupIds.isSubsetOf(current.ledGroupIds))
  )
}

export function refuseLostAccess(): never {
  refuse('forbidden', 'Your access changed while the request was waiting. Try again.')
}

/**
 * Returns the actor for a caller's change. The request may have relied on any of the caller's rights, so the loss of
 * any of them refuses its first change. A request that has committed a change may finish and clean up, because that
 * change may itself have caused the loss. It then acts under the caller's name, but without authority.
 */
export function recheckActor(admitted: Actor, current: Actor | undefined, hasCommitted: boolean): Actor {
  if (current && keepsAllRights(admitted, current)) return admitted
  if (!hasCommitted) refuseLostAccess()
  const { userId, name, credential } = admitted
  return { ...ANONYMOUS, userId, name, credential, hasLostAccess: true }
}
