import { OPERATOR, type Actor } from '../access/actor.ts'

/**
 * What set off a chain of events. Each step of the chain passes its origin on to the next, so that the brake can tell
 * at the last step whether a closed account goes back to an edit or to its user's own act.
 *
 * If a move has several possible origins, the one that is later in this list counts.
 */
export const CHANGE_ORIGINS = [
  /** The user's own act. */
  'self',
  /** An admin's act on a named user or character. */
  'admin',
  /** The approval of a hold. */
  'approval',
  /** A move that undid a move of the last hour. */
  'undo',
  /** News from a directory, a plugin or a service, or the passing of time. */
  'automatic',
  /** A bulk mutation. Only the brake's records have this origin, and what follows from such a move is an `edit`. */
  'bulk',
  /** An edit of permissions, states or rules. */
  'edit',
  /** An edit that changed whether a smart group adds or checks members. */
  'switch',
  /** The creation of a state or a smart group, or the first link between a user and a directory. */
  'creation',
] as const

export type ChangeOrigin = (typeof CHANGE_ORIGINS)[number]

export const EDIT_ORIGINS: readonly ChangeOrigin[] = ['edit', 'switch', 'creation']

/** An act on at most this many named people is direct, and an edit may close as many accounts without a wait. */
export const FEW_PEOPLE = 3

export const isDirectOrigin = (origin: ChangeOrigin): boolean => origin === 'self' || origin === 'admin'

export const mergeOrigins = (a: ChangeOrigin | undefined, b: ChangeOrigin): ChangeOrigin =>
  a && CHANGE_ORIGINS.indexOf(a) > CHANGE_ORIGINS.indexOf(b) ? a : b

/** Returns the origin of an act that is aimed at one user. */
export const getDirectOrigin = (actor: Actor, userId: number): ChangeOrigin =>
  actor.userId === userId ? 'self' : 'admin'

/** Returns the origin of what an actor does to one user, or to the rules if there is no user. */
export function getDefaultOrigin(actor: Actor, userId: number | null | undefined): ChangeOrigin {
  if (userId == null) return 'edit'
  const isPerson = actor.userId === userId || actor.credential !== null || actor === OPERATOR
  return isPerson ? getDirectOrigin(actor, userId) : 'automatic'
}
