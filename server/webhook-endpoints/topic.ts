import { mapKeys } from 'es-toolkit'
import { isEvent, type EventType, type LoggedEvent, type TypedEvent } from '../platform/events/catalogue.ts'
import type { Context } from '../platform/graphql/context.ts'
import type { EventSource } from '../platform/graphql/event-source.ts'
import { usersById } from '../platform/graphql/user-loader.ts'

/** Some public event types that come from one source, and so need the same rights. */
export interface WebhookTopic {
  readonly source: EventSource
  /** The descriptions of its types, by their public names. */
  readonly descriptions: Readonly<Record<string, string>>
  /** Returns the public name of an event, or undefined if it does not belong to this topic. */
  getType(event: LoggedEvent): string | undefined
  /** Builds the public `data` of a message, with no more than the caller may know. */
  getData(event: LoggedEvent, context: Context): Promise<object | undefined>
}

interface TopicOptions<Type extends EventType, Action extends string> {
  /** A public name is this prefix, a dot and an action. */
  readonly prefix: string
  readonly source: Omit<EventSource, 'types'>
  readonly actions: Readonly<Record<Action, string>>
  getAction(event: TypedEvent<Type>): NoInfer<Action>
  getData(event: TypedEvent<Type>, context: Context): Promise<object>
}

export const defineTopic = <Type extends EventType, Action extends string>(
  type: Type,
  options: TopicOptions<Type, Action>,
): WebhookTopic => ({
  source: { ...options.source, types: [type] },
  descriptions: mapKeys(options.actions, (_, action) => `${options.prefix}.${action}`),
  getType: (event) => (isEvent(event, type) ? `${options.prefix}.${options.getAction(event)}` : undefined),
  getData: async (event, context) => (isEvent(event, type) ? options.getData(event, context) : undefined),
})

/** The username is the present one, and null for a deleted user. */
export async function loadMessageUser({ app }: Context, { userId }: Pick<LoggedEvent, 'userId'>) {
  const user = await app.db.load(usersById, userId ?? -1)
  return { id: String(userId), username: user?.username ?? null }
}
