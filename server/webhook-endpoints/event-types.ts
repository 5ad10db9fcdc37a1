// The event types that an endpoint can choose, and who may choose them.
import type { EventDefinition, Plugin } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { WebhookEndpoint } from '../platform/database/generated/client.ts'
import type { LoggedEvent } from '../platform/events/catalogue.ts'
import type { Context } from '../platform/graphql/context.ts'
import { getEventGroupId } from '../platform/graphql/event-source.ts'
import { createAudience } from '../platform/graphql/stream.ts'
import { toPluginEventType } from '../plugin-api/event-types.ts'
import { canSeeOtherUsers } from '../plugin-api/guard.ts'
import { CORE_TOPICS } from './core-topics.ts'
import { loadMessageUser, type WebhookTopic } from './topic.ts'

export type EventChoice = Pick<WebhookEndpoint, 'eventTypes' | 'groupIds'>

/** The plugin's subscriptions say who may read its event. If it offers none, only a superuser may. */
function createPluginTopic(plugin: Plugin, definition: EventDefinition): WebhookTopic {
  const type = toPluginEventType(definition)
  const subscriptions = plugin.subscriptions?.filter(({ event }) => event.name === definition.name) ?? []
  return {
    descriptions: { [type]: subscriptions[0]?.description ?? `An event of the plugin "${plugin.id}".` },
    source: {
      types: [type],
      async audience(context) {
        const passed = await Promise.all(subscriptions.map(({ guard }) => canSeeOtherUsers(context, guard)))
        return createAudience(context.actor, context.actor.isSuperuser || passed.includes(true))
      },
    },
    getType: (event) => (event.type === type ? type : undefined),
    async getData(event, context) {
      const { data: details } = definition.data.safeParse(event.data)
      if (details) return { user: await loadMessageUser(context, event), details }
      context.app.log.warn(
        { eventId: event.id, eventType: type },
        "An event no longer fits its plugin's schema, and is not sent",
      )
      return undefined
    },
  }
}

export const listWebhookTopics = ({ plugins }: App): WebhookTopic[] => [
  ...CORE_TOPICS,
  ...plugins.all.flatMap((plugin) => (plugin.events ?? []).map((event) => createPluginTopic(plugin, event))),
]

/** The type of a plugin that has been uninstalled has no topic. */
export const listChosenTopics = (app: App, { eventTypes }: EventChoice): WebhookTopic[] =>
  listWebhookTopics(app).filter(({ descriptions }) =>
    eventTypes.some((type) => Object.hasOwn(descriptions, type)),
  )

/** Returns an event's public type and its topic, if the event is one of those that are chosen. */
export function matchEvent(
  topics: readonly WebhookTopic[],
  { eventTypes, groupIds }: EventChoice,
  event: LoggedEvent,
) {
  for (const topic of topics) {
    const type = topic.getType(event)
    if (type === undefined || !eventTypes.includes(type)) continue
    const isNarrowed = topic.source.isAboutGroups && groupIds.length > 0
    if (!isNarrowed || groupIds.includes(getEventGroupId(event) ?? -1)) return { type, topic }
  }
  return undefined
}

async function canReadTopic(context: Context, { source }: WebhookTopic, groupIds: readonly number[]) {
  if ((await source.audience(context)).accessReasons.includes('everyone')) return true
  if (!source.isAboutGroups || groupIds.length === 0) return false
  const groups = await context.app.db.prisma.group.findMany({ where: { id: { in: [...groupIds] } } })
  const audiences = await Promise.all(groups.map(async ({ id }) => source.audience(context, id)))
  return audiences.every(({ accessReasons }) => accessReasons.some((reason) => reason !== 'own'))
}

/** Lists the chosen types that the caller may not read for all the chosen groups, or for everyone if there are none. */
export async function listUnreadableTypes(context: Context, choice: EventChoice): Promise<string[]> {
  const unreadable = await Promise.all(
    listChosenTopics(context.app, choice).map(async (topic) =>
      (await canReadTopic(context, topic, choice.groupIds)) ? [] : Object.keys(topic.descriptions),
    ),
  )
  return unreadable.flat().filter((type) => choice.eventTypes.includes(type))
}
