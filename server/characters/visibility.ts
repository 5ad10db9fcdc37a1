import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'

export const SEE_OWNERS = ['characters.manage', ...SEE_PRIVATE_DATA] as const

/** Whether the actor may know which characters a user has or had. */
export const canSeeAlts = (actor: Actor, userId: number | null): boolean =>
  isSelf(actor, userId) || can(actor, ...SEE_OWNERS)
