import { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'

/** A kind of event. Each event is about one user. */
export interface EventDefinition<Data extends z.ZodObject = z.ZodObject> {
  /** The name is in lower snake case, and is unique across the server. */
  readonly name: string
  /**
   * The schema of the event's data, which must be plain JSON. The data is not encrypted, so keep secrets out
   * of it.
   */
  readonly data: Data
}

/** Declares a kind of event, for `context.emit`, handlers and subscriptions. List it in the plugin's `events`. */
export function defineEvent<Data extends z.ZodObject>(event: EventDefinition<Data>): EventDefinition<Data> {
  return event
}

/** An event that has happened and has been committed. */
export interface EventRecord<Data> {
  /** The id stays the same if the event is delivered again. */
  readonly id: string
  /** The user whom the event is about. The user may have been deleted since the event. */
  readonly userId: string
  readonly createdAt: Date
  readonly data: Data
}

/** Handles events after they are committed, no matter which process caused them. */
export interface HandlerDefinition<Data extends z.ZodObject = z.ZodObject> {
  /**
   * The id is lower-case words joined by hyphens. The server stores the handler's position in the event log
   * under it.
   */
  readonly id: string
  readonly event: EventDefinition<Data>
  /**
   * Receives each event at least once, in order. If it throws, it receives the same event again after a
   * pause.
   */
  handle(event: EventRecord<z.output<Data>>, context: PluginContext): Awaitable<void>
}

/**
 * Declares an event handler. The handler does not receive events from before it was first installed.
 *
 * @example
 * defineHandler({
 *   id: 'welcome',
 *   event: events.membership_changed,
 *   handle: ({ userId, data }, { log }) => log.info(`${userId} ${data.joined ? 'joined' : 'left'} ${data.groupName}`),
 * })
 */
export function defineHandler<Data extends z.ZodObject>(
  handler: HandlerDefinition<Data>,
): HandlerDefinition<Data> {
  return handler
}

/** The values of `cause` in the event `membership_changed`. A later release may add more. */
export const membershipCauses = {
  admin: 'admin',
  backend: 'backend',
  request: 'request',
  /** The group is limited to other states. */
  state: 'state',
  /** The group follows the corporation or alliance of the user's main. */
  organization: 'organization',
  groupDeleted: 'group_deleted',
  /** The edit that had moved the user was undone. */
  undo: 'undo',
  // The other causes say why a smart group has evaluated its filters.
  run: 'run',
  sweep: 'sweep',
  live: 'live',
  graceExpired: 'grace_expired',
  answerExpired: 'answer_expired',
  holdApproved: 'hold_approved',
  retry: 'retry',
} as const

const defineCoreEvent = <Shape extends z.ZodRawShape>(name: string, shape: Shape) =>
  defineEvent({ name, data: z.object(shape) })

/** The events that the server itself emits. */
export const events = {
  user_created: defineCoreEvent('user_created', { username: z.string() }),
  user_deleted: defineCoreEvent('user_deleted', { username: z.string() }),
  user_activated: defineCoreEvent('user_activated', {}),
  user_deactivated: defineCoreEvent('user_deactivated', {}),
  email_changed: defineCoreEvent('email_changed', {
    oldEmail: z.string().nullable(),
    newEmail: z.string().nullable(),
  }),
  /** The user gained or lost this character, or its name or affiliation changed. */
  characters_changed: defineCoreEvent('characters_changed', { characterId: z.string() }),
  main_character_changed: defineCoreEvent('main_character_changed', { characterId: z.string().nullable() }),
  state_changed: defineCoreEvent('state_changed', { oldStateId: z.string(), newStateId: z.string() }),
  membership_changed: defineCoreEvent('membership_changed', {
    groupId: z.string(),
    groupName: z.string(),
    joined: z.boolean(),
    cause: z.string(),
    reason: z.string(),
  }),
} as const
