import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { SEE_OWNERS } from '../platform/access/permissions.ts'

/** Whether the actor may know which characters a user has or had. */
export const canSeeAlts = (actor: Actor, userId: number | null): boolean =>
  isSelf(actor, userId) || can(actor, ...SEE_OWNERS)
