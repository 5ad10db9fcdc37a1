import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'
import type { Message } from './message.ts'

/**
 * Something that a plugin takes from users on the word of an outside system, such as tokens that a site no longer
 * accepts. The brake weighs these losses, so that a fault of that system cannot hit everybody.
 *
 * All three functions run inside a transaction, so keep them short and do not use the network.
 */
export interface LossDefinition {
  /** The id is lower-case words joined by hyphens. Holds are stored under it. */
  readonly id: string
  /** What is lost, such as "EVE tokens". It is the name of the hold. */
  readonly title: string
  /** Counts the users who have the thing, including those whose loss is due. */
  countUsers(context: PluginContext): Awaitable<number>
  /**
   * Returns the reason for every loss that is due and not yet applied, by user id. A user who is no longer listed leaves
   * the hold.
   */
  listDue(context: PluginContext): Awaitable<ReadonlyMap<string, string | Message>>
  /** Takes the thing from these users. If an admin has approved that, whatever follows from it is not held again. */
  apply(userIds: readonly string[], context: PluginContext): Awaitable<void>
}

/** Declares a kind of loss. List it in the plugin's `losses`, and call `context.applyLosses` when what is due changes. */
export function defineLoss(loss: LossDefinition): LossDefinition {
  return loss
}
